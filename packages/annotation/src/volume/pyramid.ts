import { type Box, BUCKET_EDGE, divide, type Mag, perAxis, type Vec3 } from "@lamella/geometry";
import { bucketKey, type LabelAddress, parentOf } from "./addresses";
import type { BucketStore } from "./bucket-store";
import { BUCKET_VOXELS, equalRuns, expandRuns, type Label, type Labels, runsOf, UNPAINTED } from "./runs";

// A coarser voxel holds the commonest segment among the painted voxels beneath it, the first to get there in a tie;
// else 0 if any was erased; else nothing. So a thin stroke shows at every mag, and nothing lies under an unpainted voxel.

const [ROW, SLICE] = [BUCKET_EDGE, BUCKET_EDGE ** 2];
/** The codes of an unpainted and of an erased voxel. Segments have higher ones. */
const [NOTHING, ERASED] = [0, 1];

/** Numbers labels, so that the loops over voxels compare no bigints. */
class Palette {
  readonly labels: Label[] = [null, 0n];
  readonly #codes = new Map<Label, number>([
    [null, NOTHING],
    [0n, ERASED],
  ]);

  readonly codeOf = (label: Label): number => {
    const known = this.#codes.get(label);
    if (known !== undefined) return known;
    this.#codes.set(label, this.labels.length);
    return this.labels.push(label) - 1;
  };
}

const [childCodes, parentCodes] = [new Int32Array(BUCKET_VOXELS), new Int32Array(BUCKET_VOXELS)];

/** Where a bucket lies within its parent, in the parent's voxels. */
function regionOf(position: Vec3, factor: Vec3): Box {
  const size = perAxis((axis) => BUCKET_EDGE / factor[axis]);
  return { topLeft: perAxis((axis) => (position[axis] & (factor[axis] - 1)) * size[axis]), size };
}

function commonest(start: number, offsets: Int32Array): number {
  let [best, bestCount] = [childCodes[start], 0];
  let differs = false;
  for (let at = 1; at < offsets.length && !differs; at++) differs = childCodes[start + offsets[at]] !== best;
  if (!differs) return best;
  best = ERASED;
  for (let at = 0; at < offsets.length - bestCount; at++) {
    const code = childCodes[start + offsets[at]];
    if (code <= ERASED || code === best) continue;
    let count = 1;
    for (let later = at + 1; later < offsets.length; later++) if (childCodes[start + offsets[later]] === code) count++;
    if (count > bestCount) [best, bestCount] = [code, count];
  }
  return best;
}

function reduceInto(child: Labels, position: Vec3, factor: Vec3, palette: Palette): void {
  const { topLeft, size } = regionOf(position, factor);
  const only = child.values.length === 1 ? palette.codeOf(child.values[0]) : undefined;
  if (only === undefined) expandRuns(child, childCodes, palette.codeOf);
  const [fx, fy, fz] = factor;
  const offsets = Int32Array.from(
    { length: fx * fy * fz },
    (_, at) => (at % fx) + (Math.floor(at / fx) % fy) * ROW + Math.floor(at / (fx * fy)) * SLICE,
  );
  for (let z = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      const [to, from] = [
        topLeft[0] + (topLeft[1] + y) * ROW + (topLeft[2] + z) * SLICE,
        y * fy * ROW + z * fz * SLICE,
      ];
      for (let x = 0; x < size[0]; x++) parentCodes[to + x] = only ?? commonest(from + x * fx, offsets);
    }
  }
}

/** Brings all coarser mags into line with these changed finest buckets. Above an unknown bucket, all become unknown. */
export function deriveCoarserMags(store: BucketStore, mags: readonly Mag[], finest: readonly LabelAddress[]): void {
  let changed = finest;
  for (let level = 0; level + 1 < mags.length && changed.length > 0; level++) {
    const factor = divide(mags[level + 1], mags[level]);
    const families = new Map<string, { parent: LabelAddress; children: LabelAddress[] }>();
    for (const child of changed) {
      const parent = parentOf(mags, child);
      const key = bucketKey(parent);
      if (!families.get(key)?.children.push(child)) families.set(key, { parent, children: [child] });
    }
    changed = [...families].flatMap(([key, { parent, children }]) => {
      const before = store.peek(key);
      const after = before && withChildren(store, before, children, factor);
      if (before && after && equalRuns(before, after)) return [];
      store.change(key, after);
      return [parent];
    });
  }
}

function withChildren(store: BucketStore, parent: Labels, children: LabelAddress[], factor: Vec3): Labels | undefined {
  const palette = new Palette();
  expandRuns(parent, parentCodes, palette.codeOf);
  for (const address of children) {
    const child = store.peek(bucketKey(address));
    if (!child) return undefined;
    reduceInto(child, address.position, factor, palette);
  }
  return runsOf(parentCodes, (code) => palette.labels[code]);
}

/** Whether a known coarser bucket shows that nothing is painted in this finest one, which spares loading it. */
export function isUnderNothing(store: BucketStore, mags: readonly Mag[], finest: LabelAddress): boolean {
  for (let address = finest; address.level + 1 < mags.length; ) {
    address = parentOf(mags, address);
    const labels = store.peek(bucketKey(address));
    if (!labels) continue;
    if (equalRuns(labels, UNPAINTED)) return true;
    const factor = divide(mags[address.level], mags[0]);
    return factor.every((step) => step <= BUCKET_EDGE) && !hasPaintIn(labels, regionOf(finest.position, factor));
  }
  return false;
}

function hasPaintIn({ ends, values }: Labels, { topLeft, size }: Box): boolean {
  let run = 0;
  for (let z = topLeft[2]; z < topLeft[2] + size[2]; z++) {
    for (let y = topLeft[1]; y < topLeft[1] + size[1]; y++) {
      const start = topLeft[0] + y * ROW + z * SLICE;
      while (ends[run] <= start) run++;
      if (values[run] !== null || ends[run] < start + size[0]) return true;
    }
  }
  return false;
}
