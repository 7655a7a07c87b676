import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FormatError, getBytes, openStore, readProperties } from "@lamella/formats/node";
import type { Mag } from "@lamella/geometry";
import { Dataset } from "../dataset";
import { createArray, entryFor } from "../mags/create";
import { layoutOf } from "../mags/layout";
import { addPlannedLayer, createDataset } from "./new-layer";
import type { ConversionPlan } from "./plan";

/** A bucket cannot move a folder, so the voxels go where they stay, and the layer lists no mags until they are whole. */
export class RemoteStaging {
  readonly path: string;
  private readonly revisionKey: string;
  private readonly mags: readonly Mag[];

  constructor(private readonly plan: ConversionPlan) {
    this.path = plan.destination;
    this.revisionKey = `${plan.layer.name}/.revision`;
    this.mags = [plan.layer.finestMag, ...plan.layer.coarserMags];
  }

  get checkpointPath(): string {
    return join(tmpdir(), `lamella-${this.plan.fingerprint}.checkpoint`);
  }

  /** Returns a token that is new whenever the layer is. */
  async prepare(): Promise<string> {
    const { layer, fingerprint } = this.plan;
    const store = openStore(this.path);
    const earlier = new TextDecoder().decode(await getBytes(store, this.revisionKey));
    const dataset = await ((await readProperties(store))
      ? Dataset.open(this.path)
      : createDataset(this.path, this.plan));
    if (dataset.hasLayer(layer.name) && earlier.startsWith(fingerprint)) return earlier;
    // Its chunks could pass for those of this conversion.
    if (dataset.hasLayer(layer.name) || (await store.list?.(layer.name))?.length) {
      throw new FormatError(`${store.locate(layer.name)} is in the way: give the new layer another name`);
    }
    const { stored } = await addPlannedLayer(dataset, this.plan);
    for (const mag of this.mags) await createArray(stored, entryFor(stored, mag), layoutOf(layer.format));
    const revision = `${fingerprint} ${randomUUID()}`;
    await store.update(this.revisionKey, () => [new TextEncoder().encode(revision)]);
    return revision;
  }

  async publish(): Promise<void> {
    const { stored } = (await Dataset.open(this.path)).getLayer(this.plan.layer.name);
    await stored.list(this.mags.map((mag) => entryFor(stored, mag)));
    await openStore(this.path).update(this.revisionKey, () => []);
  }
}
