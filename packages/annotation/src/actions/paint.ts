import { add, BUCKET_EDGE, intersectBoxes, isEmptyBox, multiply, type Vec3 } from "@lamella/geometry";
import { z } from "zod";
import { refuse } from "../model/errors";
import { listOf } from "../model/list-schema";
import { additionalCoordinatesSchema } from "../model/values";
import { requireFittingId } from "../model/volume-layers";
import { layerIdSchema, segmentIdSchema, type VolumeHeader } from "../model/volume-values";
import { bucketBox, bucketKey, type LabelAddress } from "../volume/addresses";
import { changesFromText, changesToText } from "../volume/label-codec";
import { deriveCoarserMags } from "../volume/pyramid";
import { combineRuns, isUniform, type Label, type LabelChanges, type Labels, segmentIdsIn } from "../volume/runs";
import { counted, type Definitions } from "./definition";

/** Over all of a transaction's actions. */
export const MAX_PATCHES = 65_536;

/** A bucket in which every voxel has its own 64-bit id needs about 610,000 characters. */
const changesSchema = z.base64().max(700_000);

const patchSchema = z.object({
  /** Counts buckets of the layer's finest mag from the origin. */
  position: z.tuple([z.int32(), z.int32(), z.int32()]).readonly(),
  labels: changesSchema,
  /** Leaves alone each voxel that does not hold this label. It is how an undo spares what others have painted since. */
  expected: changesSchema.optional(),
});
export type Patch = z.infer<typeof patchSchema>;

export const paintActionSchemas = [
  z.object({
    type: z.literal("paint"),
    layerId: layerIdSchema,
    at: additionalCoordinatesSchema.optional(),
    /**
     * Changes only voxels that hold this id ("0" for empty ones), and unpainted ones. Over a fallback layer, which the
     * reducer does not see, the patch must leave out the unpainted voxels that show another id.
     */
    onlyOver: segmentIdSchema.optional(),
    patches: listOf(patchSchema, { max: MAX_PATCHES }),
  }),
] as const;

export type PaintAction = z.infer<(typeof paintActionSchemas)[number]>;

export const finestAddress = ({ layerId, at }: PaintAction, { position }: Patch): LabelAddress => ({
  layerId,
  level: 0,
  position,
  at,
});

function requireInside(layer: VolumeHeader, { at = [], patches }: PaintAction): void {
  const place = new Map(at.map(({ name, value }) => [name, value]));
  if (place.size < at.length) refuse("An axis is named twice");
  for (const { name, bounds } of layer.additionalAxes) {
    const value = place.get(name) ?? 0;
    if (!Number.isInteger(value) || value < bounds[0] || value >= bounds[1])
      refuse(`${name} = ${value} lies outside the layer “${layer.name}”`);
    place.delete(name);
  }
  for (const name of place.keys()) refuse(`The layer “${layer.name}” has no axis ${name}`);
  for (const { position } of patches) {
    const box = bucketBox(layer.mags[0], position);
    if (isEmptyBox(intersectBoxes(box, layer.box)))
      refuse(`The bucket at ${box.topLeft.join(", ")} lies outside the layer “${layer.name}”`);
  }
}

/** The voxels that a patch really changes in a bucket. */
function effectOf(layer: VolumeHeader, current: Labels, patch: Patch, onlyOver: bigint | undefined): LabelChanges {
  let wanted = changesFromText(patch.labels);
  for (const id of segmentIdsIn(wanted)) requireFittingId(layer, id);
  if (patch.expected !== undefined) {
    const isAsExpected = combineRuns(current, changesFromText(patch.expected), (held, expected) => held === expected);
    wanted = combineRuns(wanted, isAsExpected, (label, isAllowed) => (isAllowed ? label : undefined));
  }
  // Without a fallback layer, an unpainted voxel is an empty one.
  const beneath = layer.fallbackLayer === null && patch.expected === undefined ? 0n : null;
  return combineRuns(current, wanted, (held, label): Label | undefined => {
    const seen = held ?? beneath;
    const isSpared = onlyOver !== undefined && seen !== null && seen !== onlyOver;
    return isSpared || label === held || label === seen ? undefined : label;
  });
}

/** The middle of the middlemost run that a patch sets, in voxels of mag 1. */
function placeOf(layer: VolumeHeader, patch: Patch): Vec3 {
  const { ends, values } = changesFromText(patch.labels);
  const set = values.flatMap((value, run) => (value === undefined ? [] : run));
  const run = set[set.length >> 1] ?? 0;
  const index = ((ends[run - 1] ?? 0) + ends[run] - 1) >> 1;
  const voxel: Vec3 = [index % BUCKET_EDGE, (index >> 5) % BUCKET_EDGE, index >> 10];
  return add(bucketBox(layer.mags[0], patch.position).topLeft, multiply(voxel, layer.mags[0]));
}

export const paintDefinitions: Definitions<PaintAction> = {
  paint: {
    /** A bucket that is not in memory stays unknown, and has no part in the inverse: see `bucketsNeeded`. */
    apply({ volumes, buckets }, action) {
      const { layerId, at, patches } = action;
      const layer = volumes.layer(layerId);
      requireInside(layer, action);
      const onlyOver = action.onlyOver === undefined ? undefined : BigInt(action.onlyOver);
      const changed = new Map<string, { address: LabelAddress; after?: Labels }>();
      const inverses: Patch[] = [];
      for (const patch of patches) {
        const address = finestAddress(action, patch);
        const key = bucketKey(address);
        const current = changed.get(key)?.after ?? buckets.peek(key);
        if (!current) {
          changed.set(key, { address });
          continue;
        }
        const effect = effectOf(layer, current, patch, onlyOver);
        if (isUniform(effect, undefined)) continue;
        const after = combineRuns(current, effect, (held, label) => (label === undefined ? held : label));
        const lost = combineRuns(current, effect, (held, label) => (label === undefined ? undefined : held));
        changed.set(key, { address, after });
        inverses.push({ position: patch.position, labels: changesToText(lost), expected: changesToText(effect) });
      }
      for (const [key, { after }] of changed) buckets.change(key, after);
      const addresses = Array.from(changed.values(), ({ address }) => address);
      deriveCoarserMags(buckets, layer.mags, addresses);
      return inverses.length > 0 ? [{ type: "paint", layerId, ...(at && { at }), patches: inverses.reverse() }] : [];
    },
    describe({ volumes }, { layerId, patches }) {
      const layer = volumes.layer(layerId);
      const middle = patches.at(patches.length >> 1);
      const position = middle && placeOf(layer, middle);
      if (middle?.expected !== undefined) return { text: "Changed voxels back", weight: 7, position };
      const ids = new Set(patches.flatMap((patch) => [...segmentIdsIn(changesFromText(patch.labels))]));
      const what = ids.size === 1 ? `segment ${[...ids][0]}` : counted(ids.size, "segment");
      return { text: ids.size === 0 ? "Erased voxels" : `Painted ${what}`, weight: 7, position };
    },
    touches: () => [],
  },
};
