import { BUCKET_EDGE, divide, intersectBoxes, isEmptyBox, perAxis, type Vec3 } from "@lamella/geometry";
import { MAX_PATCHES } from "../actions/paint";
import { refuse } from "../model/errors";
import type { VolumeHeader } from "../model/volume-values";
import { bucketBox, bucketsIn, type LabelAddress } from "./addresses";
import { BUCKET_VOXELS, expandRuns, isUniform, type LabelChanges, runsOf } from "./runs";

type Changed = [position: Vec3, changes: LabelChanges];

/** The changes of one bucket's voxels as those of the finest voxels beneath them. */
export function spreadToFinest(
  layer: VolumeHeader,
  { level, position }: LabelAddress,
  changes: LabelChanges,
): Changed[] {
  const box = bucketBox(layer.mags[level], position);
  if (isEmptyBox(intersectBoxes(box, layer.box)))
    refuse(`The bucket at ${box.topLeft.join(", ")} lies outside the layer “${layer.name}”`);
  let changed: Changed[] = isUniform(changes, undefined) ? [] : [[position, changes]];
  for (let at = level; at > 0; at--) {
    changed = changed.flatMap((parent) => childrenOf(layer, at, parent));
    if (changed.length > MAX_PATCHES)
      refuse(`The bucket changes more than ${MAX_PATCHES.toLocaleString("en")} finest ones: send a finer mag`);
  }
  return changed;
}

function childrenOf({ mags, box }: VolumeHeader, level: number, [position, changes]: Changed): Changed[] {
  const factor = divide(mags[level], mags[level - 1]);
  const children = [...bucketsIn(intersectBoxes(bucketBox(mags[level], position), box), mags[level - 1])];
  if (changes.values.length === 1) return children.map((child) => [child, changes]);
  const palette = [...new Set(changes.values)];
  const codes = new Map(palette.map((value, code) => [value, code]));
  const parent = expandRuns(changes, new Uint16Array(BUCKET_VOXELS), (value) => codes.get(value));
  const dense = new Uint16Array(BUCKET_VOXELS);
  return children.flatMap((child): Changed[] => {
    const [ox, oy, oz] = perAxis((axis) => (child[axis] - position[axis] * factor[axis]) * BUCKET_EDGE);
    const [sx, sy, sz] = factor.map(Math.log2);
    for (let at = 0; at < BUCKET_VOXELS; at++)
      dense[at] =
        parent[((ox + (at & 31)) >> sx) + (((oy + ((at >> 5) & 31)) >> sy) << 5) + (((oz + (at >> 10)) >> sz) << 10)];
    const runs = runsOf(dense, (code) => palette[code]);
    return isUniform(runs, undefined) ? [] : [[child, runs]];
  });
}
