import { isDeepStrictEqual } from "node:util";
import {
  type Action,
  type Annotation,
  BUCKET_VOXELS,
  bucketBox,
  bucketKey,
  bucketsNeeded,
  type Draft,
  eraseSegmentActions,
  idRunsOf,
  type LabelAddress,
  type LabelChanges,
  type Labels,
  makeSegment,
  newVolumeLayer,
  paintAction,
  parentOf,
  raiseLargestIdActions,
  refuse,
  requireFewPatches,
  type Segment,
  segmentIdsIn,
  spreadToFinest,
  type VolumeLayer,
  withoutUnchanged,
} from "@lamella/annotation";
import { lz4Blocks } from "@lamella/formats/node";
import { divide, dtypeBytes, equal, floor, magName, valuesOf } from "@lamella/geometry";
import type { AnnotatedDataset } from "../catalog/datasets";
import type { Update, ValueOf } from "./schemas";
import { differences, readColor, readGroups, readMetadata } from "./values";

interface SentBucket {
  readonly address: LabelAddress;
  readonly changes: Labels;
}

const segmentFields = (value: ValueOf<"createSegment">): Omit<Segment, "id" | "visible"> => ({
  name: value.name ?? null,
  color: value.color ? readColor(value.color) : null,
  position: value.anchorPosition ?? null,
  additionalCoordinates: value.additionalCoordinates ?? [],
  groupId: (value.groupId ?? -1) < 0 ? null : (value.groupId ?? null),
  time: value.creationTime ?? 0,
  metadata: readMetadata(value.metadata ?? []),
});

/** The bucket that a position in voxels of mag 1 falls into. */
export function addressIn(
  layer: VolumeLayer,
  { position, mag, additionalCoordinates }: Pick<ValueOf<"updateBucket">, "position" | "mag" | "additionalCoordinates">,
): LabelAddress {
  const level = layer.mags.findIndex((own) => equal(own, mag));
  if (level < 0)
    refuse(`The layer “${layer.name}” has no mag ${magName(mag)}, only ${layer.mags.map(magName).join(", ")}`);
  return {
    layerId: layer.id,
    level,
    position: floor(divide(position, bucketBox(mag, position).size)),
    at: additionalCoordinates ?? [],
  };
}

/** Raw if it has a bucket's size, else one LZ4 block. */
async function labelsIn({ dtype }: VolumeLayer, base64Data: string): Promise<Labels> {
  const [sent, size] = [Buffer.from(base64Data, "base64"), BUCKET_VOXELS * dtypeBytes(dtype)];
  const lz4 = await lz4Blocks();
  const wrongSize = (): never =>
    refuse(`A bucket of ${dtype} has ${size} bytes, raw or as one LZ4 block, and these ${sent.length} are neither`);
  let bytes: Uint8Array = sent;
  try {
    if (sent.length !== size) bytes = lz4.decode(sent, size);
  } catch {
    wrongSize();
  }
  if (bytes.length !== size) wrongSize();
  const labels = idRunsOf(valuesOf(dtype, bytes));
  return labels.values.some((id) => id < 0n) ? refuse("A segment id cannot be negative") : labels;
}

/** The updates that cannot be translated without the annotation's dataset. */
export const NEEDING_DATASET: ReadonlySet<string> = new Set(["addLayerToAnnotation", "updateBucket"]);

/** The part of `Translation` that concerns layers, segments and voxels. */
export class VolumeTranslation {
  readonly #annotation: Annotation;
  /** They wait for the rest of their kind, since only the finest of those at one place counts. */
  readonly #buckets = new Map<string, SentBucket>();
  /** For each layer, the largest id that its buckets have painted. */
  readonly #largestIds = new Map<string, bigint>();
  readonly #keptGroups = new Map<string, Set<number>>();

  constructor(
    private readonly draft: Draft,
    private readonly source: AnnotatedDataset | undefined,
  ) {
    this.#annotation = draft.annotation;
  }

  /** Groups come first, since a segment may name its new group before that is sent. */
  begin(updates: readonly Update[]): void {
    for (const { name, value } of updates) {
      if (name !== "updateSegmentGroups") continue;
      const [layer, groups] = [this.#layer(value), readGroups(value.segmentGroups)];
      const ids = new Set(groups.map(({ id }) => id));
      if (ids.size < groups.length) refuse("Two segment groups have the same id");
      this.#keptGroups.set(layer.id, ids);
      for (const group of groups)
        if (!isDeepStrictEqual(layer.groups.get(group.id), group))
          this.draft.apply({ type: "setSegmentGroup", layerId: layer.id, group });
    }
  }

  /** False for an update of another kind. */
  async take({ name, value }: Update): Promise<boolean> {
    switch (name) {
      case "addLayerToAnnotation":
        this.#addLayer(value);
        break;
      case "deleteLayerFromAnnotation":
        if (value.tracingId === this.#annotation.skeletonLayer.id)
          refuse("An annotation keeps its skeleton layer: delete its trees instead");
        await this.#paintWaiting();
        this.#keptGroups.delete(value.tracingId);
        this.draft.apply({ type: "removeVolumeLayer", layerId: value.tracingId });
        break;
      case "updateLayerMetadata":
        if (value.tracingId === this.#annotation.skeletonLayer.id)
          this.draft.apply({ type: "renameSkeletonLayer", name: value.layerName });
        else this.#changeLayer({ actionTracingId: value.tracingId }, { name: value.layerName });
        break;
      case "updateBucket": {
        const layer = this.#layer(value);
        if (value.position.some((coordinate) => coordinate < 0)) refuse("A bucket's position cannot be negative");
        const address = addressIn(layer, value);
        this.#buckets.set(bucketKey(address), { address, changes: await labelsIn(layer, value.base64Data) });
        break;
      }
      case "deleteSegmentData":
        await this.#paintWaiting();
        await this.#paint(await eraseSegmentActions(this.#annotation, this.#layer(value).id, BigInt(value.id)));
        break;
      case "createSegment":
      case "updateSegment":
        this.#setSegment(value, name === "createSegment");
        break;
      case "deleteSegment":
        this.draft.apply({ type: "removeSegments", layerId: this.#layer(value).id, ids: [value.id] });
        break;
      case "updateVolumeTracing":
      case "importVolumeTracing": {
        const largestSegmentId = value.largestSegmentId ?? this.#layer(value).largestSegmentId;
        const start = name === "updateVolumeTracing" && {
          startSegmentId: value.activeSegmentId === "0" ? null : value.activeSegmentId,
        };
        this.#changeLayer(value, { largestSegmentId, ...start });
        // The camera is the annotation's.
        return name === "importVolumeTracing";
      }
      case "updateMappingName":
        if (value.isEditable) refuse("Lamella has no editable mappings");
        this.#changeLayer(value, { mappingName: value.mappingName ?? null });
        break;
      case "removeFallbackLayer":
        await this.#paintWaiting();
        this.#changeLayer(value, { fallbackLayer: null });
        break;
      case "addSegmentIndex":
      case "updateSegmentGroups":
        this.#layer(value);
        break;
      default:
        return false;
    }
    return true;
  }

  async end(): Promise<void> {
    await this.#paintWaiting();
    for (const [layerId, id] of this.#largestIds) {
      const layer = this.#annotation.volumes.get(layerId);
      for (const action of layer ? raiseLargestIdActions(layer, id, this.#source().dataset.layers) : [])
        this.draft.apply(action);
    }
    for (const [layerId, kept] of this.#keptGroups) {
      const { segments, groups } = this.#annotation.volumes.layer(layerId);
      for (const { id, groupId } of segments.values())
        if (groupId !== null && !kept.has(groupId))
          this.draft.apply({ type: "updateSegment", layerId, id, changes: { groupId: null } });
      for (const { id } of groups.list().reverse())
        if (!kept.has(id)) this.draft.apply({ type: "removeSegmentGroup", layerId, id });
    }
  }

  #source(): AnnotatedDataset {
    if (!this.source) throw new Error("This update needs its dataset: add it to `NEEDING_DATASET`");
    return this.source;
  }

  #layer({ actionTracingId }: { actionTracingId: string }): VolumeLayer {
    return (
      this.#annotation.volumes.get(actionTracingId) ?? refuse(`The annotation has no volume layer ${actionTracingId}`)
    );
  }

  #changeLayer(
    value: { actionTracingId: string },
    wanted: Extract<Action, { type: "updateVolumeLayer" }>["changes"],
  ): void {
    const layer = this.#layer(value);
    const changes = differences(layer, wanted);
    if (Object.keys(changes).length > 0) this.draft.apply({ type: "updateVolumeLayer", layerId: layer.id, changes });
  }

  #addLayer({ tracingId, layerParameters: given }: ValueOf<"addLayerToAnnotation">): void {
    if (given.typ === "Skeleton") refuse("The annotation has a skeleton layer already");
    const { layers } = this.#source().dataset;
    const automatic = given.autoFallbackLayer ? layers.find(({ category }) => category === "segmentation") : undefined;
    const layer = newVolumeLayer(this.#annotation, layers, {
      name: given.name ?? undefined,
      fallbackLayer: given.fallbackLayerName ?? automatic?.name,
      magRange: { min: given.magRestrictions?.min ?? undefined, max: given.magRestrictions?.max ?? undefined },
    });
    const additionalAxes =
      layer.fallbackLayer === null ? (given.additionalAxes ?? layer.additionalAxes) : layer.additionalAxes;
    this.draft.apply({
      type: "addVolumeLayer",
      layer: { ...layer, id: tracingId, additionalAxes, mappingName: given.mappingName ?? null },
    });
  }

  #setSegment(value: ValueOf<"createSegment">, mayAdd: boolean): void {
    const { id: layerId, segments } = this.#layer(value);
    const [listed, fields] = [segments.get(value.id), segmentFields(value)];
    if (listed)
      this.draft.apply({ type: "updateSegment", layerId, id: value.id, changes: differences(listed, fields) });
    else if (mayAdd) this.draft.apply({ type: "addSegments", layerId, segments: [makeSegment(value.id, fields)] });
  }

  /**
   * WEBKNOSSOS's clients send every mag, and here the coarser ones are derived. So a bucket with a finer one beneath it
   * is skipped. Any other sets the finest voxels beneath those of its own that differ from what is seen.
   */
  async #paintWaiting(): Promise<void> {
    const { volumes } = this.#annotation;
    const covered = new Set<string>();
    for (let { address } of this.#buckets.values()) {
      const { mags } = volumes.layer(address.layerId);
      while (address.level + 1 < mags.length) {
        address = parentOf(mags, address);
        covered.add(bucketKey(address));
      }
    }
    const actions = new Map<string, ReturnType<typeof paintAction>>();
    const uncovered = [...this.#buckets].flatMap(([key, bucket]) => (covered.has(key) ? [] : bucket));
    for await (const { address, changes } of this.#changesOf(uncovered)) {
      const layer = volumes.layer(address.layerId);
      for (const id of segmentIdsIn(changes))
        if (id > (this.#largestIds.get(layer.id) ?? 0n)) this.#largestIds.set(layer.id, id);
      const target = { layerId: layer.id, ...(address.at?.length && { at: address.at }) };
      const action = paintAction(target, spreadToFinest(layer, address, changes));
      const earlier = actions.get(JSON.stringify(target));
      if (earlier) for (const patch of action.patches) earlier.patches.push(patch);
      else actions.set(JSON.stringify(target), action);
      requireFewPatches([...actions.values()]);
    }
    this.#buckets.clear();
    await this.#paint([...actions.values()].filter(({ patches }) => patches.length > 0));
  }

  async *#changesOf(sent: readonly SentBucket[]): AsyncGenerator<{ address: LabelAddress; changes: LabelChanges }> {
    for (const layerId of new Set(sent.map(({ address }) => address.layerId))) {
      const own = sent.filter(({ address }) => address.layerId === layerId);
      yield* withoutUnchanged(this.#annotation, this.#annotation.volumes.layer(layerId), own, this.#source().fallback);
    }
  }

  async #paint(actions: readonly Action[]): Promise<void> {
    requireFewPatches([...this.draft.actions, ...actions]);
    await this.#annotation.buckets.read(bucketsNeeded(this.#annotation, actions, "all"));
    for (const action of actions) this.draft.apply(action);
  }
}
