import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import {
  arrayFormat,
  codeOf,
  FormatError,
  isUrl,
  openStore,
  PROPERTIES_FILE,
  removeUnfinishedFiles,
} from "@lamella/formats/node";
import { PropertiesFile } from "../properties-file";
import { addEmptyMags } from "./layout";
import { addPlannedLayer, createDataset } from "./new-layer";
import type { ConversionPlan } from "./plan";
import { RemoteStaging } from "./remote-staging";

/** Written last, so a folder that has it is ready for tasks. */
const REVISION_FILE = ".revision";
const CHECKPOINT_FILE = ".checkpoint";

/** Beside a destination that does not exist yet, or inside one that does: on the same file system either way. */
const placesFor = (destination: string): [beside: string, inside: string] => [dirname(destination), destination];
const prefixFor = (destination: string, layer: string): string => `.${basename(destination)}.${layer}.converting-`;

/** Deletes what unfinished conversions into this layer have written. */
export async function discardStaging(destination: string, layer: string): Promise<void> {
  if (isUrl(destination)) return;
  const target = resolve(destination);
  for (const place of placesFor(target)) {
    for (const name of await readdir(place).catch(() => [])) {
      if (name.startsWith(prefixFor(target, layer)))
        await rm(join(place, name), { recursive: true, force: true, maxRetries: 5 });
    }
  }
}

/** A hidden dataset that takes a conversion's voxels, so that the destination gains a whole layer or nothing. */
class Staging {
  readonly path: string;

  constructor(private readonly plan: ConversionPlan) {
    const name = prefixFor(plan.destination, plan.layer.name) + plan.fingerprint;
    const [beside, inside] = placesFor(plan.destination).map((place) => join(place, name));
    this.path = existsSync(beside) || !existsSync(plan.destination) ? beside : inside;
  }

  get checkpointPath(): string {
    return join(this.path, CHECKPOINT_FILE);
  }

  /**
   * Makes the empty dataset, unless an interrupted run has. Returns a token that is new whenever the dataset is, which
   * keeps a checkpoint from vouching for voxels that have been deleted.
   */
  async prepare(): Promise<string> {
    const { destination, layer } = this.plan;
    const [staged, published] = [join(this.path, layer.name), join(destination, layer.name)];
    const revision = await readFile(join(this.path, REVISION_FILE), "utf8").catch(() => "");
    // A run ended between moving the layer and listing it.
    if (revision && !existsSync(staged) && existsSync(published)) await rename(published, staged);
    if (existsSync(published)) throw new FormatError(`${published} is in the way: give the new layer another name`);
    if (revision && existsSync(staged)) return revision;

    await rm(this.path, { recursive: true, force: true });
    const added = await addPlannedLayer(await createDataset(this.path, this.plan), this.plan);
    await addEmptyMags(added, layer.coarserMags, layer.finestMag);
    const fresh = randomUUID();
    await writeFile(join(this.path, REVISION_FILE), fresh);
    return fresh;
  }

  async publish(): Promise<void> {
    const { destination, layer } = this.plan;
    await removeUnfinishedFiles(this.path);
    if (await this.becomeDestination()) {
      for (const name of [REVISION_FILE, CHECKPOINT_FILE]) await rm(join(destination, name), { force: true });
    } else await this.moveLayer();
    await discardStaging(destination, layer.name);
  }

  /** False if the destination exists. */
  private async becomeDestination(): Promise<boolean> {
    if (existsSync(this.plan.destination)) return false;
    try {
      await rename(this.path, this.plan.destination);
      return true;
    } catch (error) {
      if (codeOf(error) === "ENOTEMPTY" || codeOf(error) === "EEXIST") return false;
      throw error;
    }
  }

  private async moveLayer(): Promise<void> {
    const { destination, layer } = this.plan;
    const staged = await PropertiesFile.read(this.path);
    const store = openStore(destination);
    const target = existsSync(join(destination, PROPERTIES_FILE))
      ? await PropertiesFile.read(destination)
      : await PropertiesFile.create(store, { ...staged.current, dataLayers: [] });
    await arrayFormat(layer.format).describeDataset(store);
    await rename(join(this.path, layer.name), join(destination, layer.name));
    await target.addLayer(staged.layer(layer.name));
  }
}

export const stagingFor = (plan: ConversionPlan): Staging | RemoteStaging =>
  isUrl(plan.destination) ? new RemoteStaging(plan) : new Staging(plan);
