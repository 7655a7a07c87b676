import {
  AXES,
  add,
  applyAffine,
  type Box,
  BUCKET_EDGE,
  boxContains,
  boxInMag,
  boxRelativeTo,
  equal,
  intersectBoxes,
  isEmptyBox,
  type Mag,
  multiply,
  type PointTransform,
  perAxis,
  scale,
  type Vec3,
} from "@lamella/geometry";
import { refuse } from "../model/errors";
import { refined, type Watch } from "./coverage";
import { BUCKETS_PER_READ, bitsWithId, readId, type VoxelReader } from "./labels";
import { columnOf, fromSheet, type Sheet } from "./sheet";
import { addBits, type BucketBits, isBlank, keepBits, noBits, ROWS_PER_BUCKET, VoxelSet } from "./voxel-set";

export interface FillRequest {
  readonly mag: Mag;
  /** In voxels of `mag`. */
  readonly seed: Vec3;
  /** In voxels of mag 1. The fill stays within it. */
  readonly bounds: Box;
  /** It also keeps to the voxels whose centres the transform takes into this box. */
  readonly fence?: { readonly transform: PointTransform; readonly box: Box };
  /** Given, the fill stays on it. Its mag is `mag`. */
  readonly sheet?: Sheet;
}

const BUCKET: Box = { topLeft: [0, 0, 0], size: [BUCKET_EDGE, BUCKET_EDGE, BUCKET_EDGE] };

/** The voxels of a bucket that lie within `box` and on the sheet, if any do. */
function allowedIn(position: Vec3, box: Box, sheet: Sheet | undefined): BucketBits | undefined {
  const corner = scale(position, BUCKET_EDGE);
  const part = intersectBoxes(boxRelativeTo(box, corner), BUCKET);
  if (isEmptyBox(part)) return undefined;
  const allowed = new VoxelSet([1, 1, 1]);
  if (!sheet) allowed.addBox(part);
  for (let cell = 0; sheet && cell < ROWS_PER_BUCKET; cell++) {
    const [u, v] = [cell & 31, cell >> 5];
    const [first, last] = columnOf(sheet, corner[sheet.axes[0]] + u, corner[sheet.axes[1]] + v);
    const topLeft = fromSheet(sheet, u, v, first - corner[sheet.axes[2]]);
    allowed.addBox(intersectBoxes(part, { topLeft, size: fromSheet(sheet, 1, 1, last + 1 - first) }));
  }
  return allowed.buckets.at(0)?.bits;
}

/** Along a row of a bucket, a spline is taken for affine. */
function keepFenced(
  bits: BucketBits,
  position: Vec3,
  mag: Mag,
  { transform, box }: NonNullable<FillRequest["fence"]>,
): void {
  for (let row = 0; row < ROWS_PER_BUCKET; row++) {
    if (bits[row] === 0) continue;
    const centerOf = (x: number): Vec3 =>
      multiply(add(scale(position, BUCKET_EDGE), [x + 0.5, (row & 31) + 0.5, (row >> 5) + 0.5]), mag);
    const tangent = transform.affineAt(centerOf(BUCKET_EDGE / 2));
    for (let x = 0; x < BUCKET_EDGE; x++)
      if (!boxContains(box, applyAffine(tangent, centerOf(x)))) bits[row] &= ~(1 << x);
  }
}

/** Moves all voxels of `open` that are joined to `seeds` into the result, a whole row at a time. */
function flood(open: BucketBits, seeds: BucketBits): BucketBits {
  const reached = noBits();
  const stack: number[] = [];
  const visit = (row: number, word: number): void => {
    if (word & open[row]) stack.push(row, word);
  };
  for (let row = 0; row < ROWS_PER_BUCKET; row++) visit(row, seeds[row]);
  while (stack.length > 0) {
    const touched = stack.pop() ?? 0;
    const row = stack.pop() ?? 0;
    let word = touched & open[row];
    if (word === 0) continue;
    for (let before = 0; word !== before; word = (word | (word << 1) | (word >>> 1)) & open[row]) before = word;
    open[row] &= ~word;
    reached[row] |= word;
    if ((row & 31) > 0) visit(row - 1, word);
    if ((row & 31) < 31) visit(row + 1, word);
    if (row >= 32) visit(row - 32, word);
    if (row < ROWS_PER_BUCKET - 32) visit(row + 32, word);
  }
  return reached;
}

/** The voxels of the next bucket, `way` along an axis, that touch these. */
function across(bits: BucketBits, axis: number, way: number): BucketBits {
  const touching = noBits();
  if (axis === 0) {
    for (let row = 0; row < ROWS_PER_BUCKET; row++) touching[row] = way > 0 ? bits[row] >>> 31 : bits[row] << 31;
    return touching;
  }
  const [stride, along] = axis === 1 ? [1, 32] : [32, 1];
  const [from, to] = way > 0 ? [31 * stride, 0] : [0, 31 * stride];
  for (let at = 0; at < 32; at++) touching[to + at * along] = bits[from + at * along];
  return touching;
}

/**
 * The layer's finest voxels under those that are joined to the seed, face to face, and hold its id. At a coarse mag some
 * of them hold another, so paint must go `onlyOver` the seed's.
 */
export async function floodFill(
  source: VoxelReader,
  { mag, seed, bounds, fence, sheet }: FillRequest,
  watch: Watch = {},
): Promise<{ voxels: VoxelSet; onlyOver: bigint }> {
  const inside = intersectBoxes(bounds, source.box);
  const box = boxInMag(inside, mag);
  if (!boxContains(box, seed)) refuse("That is outside the layer");
  const id = await readId(source, mag, seed);
  const voxels = new VoxelSet(mag, "If it leaks, close the gap; or draw a box around the part to fill");
  /** By bucket: the voxels that the fill may still enter, and those at which it is about to. */
  const open = new Map<string, BucketBits>();
  const front = new Map<string, { readonly position: Vec3; readonly seeds: BucketBits }>();
  const unread = new Set<string>();

  function enter(position: Vec3, seeds: BucketBits): void {
    const key = position.join();
    if (isBlank(seeds)) return;
    if (!open.has(key)) {
      const allowed = allowedIn(position, box, sheet);
      if (!allowed) return;
      if (fence) keepFenced(allowed, position, mag, fence);
      open.set(key, allowed);
      unread.add(key);
    }
    const waiting = front.get(key)?.seeds;
    front.set(key, { position, seeds: waiting ? addBits(waiting, seeds) : seeds });
  }

  const first = new VoxelSet(mag);
  first.addBox({ topLeft: perAxis((axis) => Math.floor(seed[axis])), size: [1, 1, 1] });
  for (const { position, bits } of first.buckets) enter(position, bits);
  while (front.size > 0) {
    const batch = [...front].slice(0, BUCKETS_PER_READ);
    const fresh = batch.filter(([key]) => unread.delete(key));
    const found = await source.read(
      mag,
      fresh.map(([, { position }]) => position),
    );
    for (const [at, [key]] of fresh.entries()) {
      keepBits(open.get(key) ?? noBits(), bitsWithId(source.dtype, found[at], id));
    }
    for (const [key] of batch) front.delete(key);
    for (const [key, { position, seeds }] of batch) {
      const reached = flood(open.get(key) ?? noBits(), seeds);
      if (isBlank(reached)) continue;
      addBits(voxels.bitsAt(...position), reached);
      for (const axis of AXES) {
        for (const way of [-1, 1]) {
          enter(
            perAxis((other) => position[other] + (other === axis ? way : 0)),
            across(reached, axis, way),
          );
        }
      }
    }
    await watch.onProgress?.(open.size - unread.size);
    watch.signal?.throwIfAborted();
  }
  return { voxels: equal(mag, source.mags[0]) ? voxels : refined(voxels, { ...source, box: inside }), onlyOver: id };
}
