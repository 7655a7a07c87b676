import {
  type Box,
  BUCKET_EDGE,
  type Dtype,
  dtypeBytes,
  type Mag,
  type Vec3,
  type VoxelArray,
  valuesOf,
} from "@lamella/geometry";
import { emptyMask, type Mask, type Rect } from "./mask";
import { pointOnSheet, type Sheet } from "./sheet";
import { type BucketBits, noBits } from "./voxel-set";

/** A layer's voxels as a tool sees them. For a volume layer, that is its paint over its fallback layer. */
export interface VoxelReader {
  readonly dtype: Dtype;
  /** In voxels of mag 1. */
  readonly box: Box;
  /** Finest first. */
  readonly mags: readonly Mag[];
  /** Little-endian values, x fastest, in the order asked. Undefined stands for a bucket of zeros. */
  read(mag: Mag, positions: readonly Vec3[]): Promise<(Uint8Array | undefined)[]>;
}

/** Tools ask for this many buckets at a time, which bounds their memory and lets them be cancelled. */
export const BUCKETS_PER_READ = 64;

export function* inBatches<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let at = 0; at < items.length; at += BUCKETS_PER_READ) yield items.slice(at, at + BUCKETS_PER_READ);
}

/** The voxels of a bucket that hold `id`. */
export function bitsWithId(dtype: Dtype, bytes: Uint8Array | undefined, id: bigint): BucketBits {
  const bits = noBits();
  if (!bytes) return id === 0n ? bits.fill(-1) : bits;
  const width = dtypeBytes(dtype);
  const words = valuesOf(width === 1 ? "uint8" : width === 2 ? "uint16" : "uint32", bytes) as Uint32Array;
  const [low, high] = [Number(BigInt.asUintN(Math.min(32, 8 * width), id)), Number(BigInt.asUintN(32, id >> 32n))];
  for (let at = 0; at < BUCKET_EDGE ** 3; at++) {
    const matches = width === 8 ? words[2 * at] === low && words[2 * at + 1] === high : words[at] === low;
    if (matches) bits[at >> 5] |= 1 << (at & 31);
  }
  return bits;
}

const indexInBucket = (x: number, y: number, z: number): number => ((z & 31) << 10) | ((y & 31) << 5) | (x & 31);

/** The id at a point, which counts voxels of `mag`. */
export async function readId(source: VoxelReader, mag: Mag, point: Vec3): Promise<bigint> {
  const [x, y, z] = point.map(Math.floor);
  const [bytes] = await source.read(mag, [[x >> 5, y >> 5, z >> 5]]);
  return bytes ? BigInt(valuesOf(source.dtype, bytes)[indexInBucket(x, y, z)]) : 0n;
}

/**
 * Visits each cell of a rectangle with the voxel that `pointAt` names for the cell's middle. `values` is undefined in a
 * bucket of zeros.
 */
export async function sampleCells(
  source: VoxelReader,
  mag: Mag,
  rect: Rect,
  pointAt: (u: number, v: number) => Vec3,
  visit: (cell: number, values: VoxelArray | undefined, index: number) => void,
): Promise<void> {
  const buckets = new Map<string, { readonly position: Vec3; readonly cells: number[] }>();
  const indices = new Uint16Array(rect.width * rect.height);
  let last: { readonly position: Vec3; readonly cells: number[] } | undefined;
  for (let cell = 0; cell < indices.length; cell++) {
    const point = pointAt(rect.left + (cell % rect.width) + 0.5, rect.top + Math.floor(cell / rect.width) + 0.5);
    const [x, y, z] = [Math.floor(point[0]), Math.floor(point[1]), Math.floor(point[2])];
    if (last?.position[0] !== x >> 5 || last.position[1] !== y >> 5 || last.position[2] !== z >> 5) {
      const position: Vec3 = [x >> 5, y >> 5, z >> 5];
      last = buckets.get(position.join()) ?? { position, cells: [] };
      buckets.set(position.join(), last);
    }
    last.cells.push(cell);
    indices[cell] = indexInBucket(x, y, z);
  }
  for (const batch of inBatches([...buckets.values()])) {
    const found = await source.read(
      mag,
      batch.map(({ position }) => position),
    );
    for (const [at, bytes] of found.entries()) {
      const values = bytes && valuesOf(source.dtype, bytes);
      for (const cell of batch[at].cells) visit(cell, values, indices[cell]);
    }
  }
}

/** The cells of a rectangle in which a sheet shows a segment. */
export async function readSegment(source: VoxelReader, sheet: Sheet, rect: Rect, id: bigint): Promise<Mask> {
  const mask = emptyMask(rect);
  const wanted = dtypeBytes(source.dtype) === 8 ? id : Number(id);
  await sampleCells(
    source,
    sheet.mag,
    rect,
    (u, v) => pointOnSheet(sheet, u, v),
    (cell, values, index) => {
      if (values?.[index] === wanted) mask.cells[cell] = 1;
    },
  );
  return mask;
}
