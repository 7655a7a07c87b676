import { add, type Box, BUCKET_EDGE, boxInMag, divide, intersectBoxes, multiply, scale } from "@lamella/geometry";
import { bitsWithId, inBatches, type VoxelReader } from "./labels";
import { forEachRun, type Mask } from "./mask";
import { columnOf, fromSheet, isUpright, type Sheet } from "./sheet";
import { forEachBitRun, keepBits, VoxelSet } from "./voxel-set";

/** How long work reports, and is stopped. */
export interface Watch {
  readonly signal?: AbortSignal;
  /** `total` is known only for some work. Both count buckets. */
  onProgress?(done: number, total?: number): void | Promise<void>;
}

/** A shape on a sheet. */
export interface Shape {
  readonly sheet: Sheet;
  readonly mask: Mask;
}

type Extent = Pick<VoxelReader, "box" | "mags">;

/** Returns what adds a box of a coarser mag's voxels to `voxels`, as far as it lies within `bounds`. */
function adder(voxels: VoxelSet, mag: Sheet["mag"], bounds: Box): (box: Box) => void {
  const [ratio, inside] = [divide(mag, voxels.mag), boxInMag(bounds, voxels.mag)];
  return ({ topLeft, size }) =>
    voxels.addBox(intersectBoxes(inside, { topLeft: multiply(topLeft, ratio), size: multiply(size, ratio) }));
}

/** The layer's finest voxels under some shapes. A cell of a coarse mag covers all of its voxels, in depth too. */
export function voxelsUnder(shapes: Iterable<Shape>, { box, mags }: Extent): VoxelSet {
  const voxels = new VoxelSet(mags[0]);
  for (const { sheet, mask } of shapes) {
    const addBox = adder(voxels, sheet.mag, box);
    forEachRun(mask, (v, start, end) => {
      const length = isUpright(sheet) ? end - start : 1;
      for (let u = start; u < end; u += length) {
        const [first, last] = columnOf(sheet, u, v);
        addBox({ topLeft: fromSheet(sheet, u, v, first), size: fromSheet(sheet, length, 1, last + 1 - first) });
      }
    });
  }
  return voxels;
}

/** The layer's finest voxels under those of a coarser mag. */
export function refined(coarse: VoxelSet, { box, mags }: Extent): VoxelSet {
  const voxels = new VoxelSet(mags[0]);
  const addBox = adder(voxels, coarse.mag, box);
  for (const { position, bits } of coarse.buckets) {
    const corner = scale(position, BUCKET_EDGE);
    forEachBitRun(bits, (start, length) =>
      addBox({ topLeft: add(corner, [start & 31, (start >> 5) & 31, start >> 10]), size: [length, 1, 1] }),
    );
  }
  return voxels;
}

/** Takes from `voxels` all that do not hold `id` now. */
export async function keepOnlyOver(
  voxels: VoxelSet,
  source: VoxelReader,
  id: bigint,
  watch: Watch = {},
): Promise<void> {
  const { buckets } = voxels;
  let done = 0;
  for (const batch of inBatches(buckets)) {
    const found = await source.read(
      voxels.mag,
      batch.map(({ position }) => position),
    );
    for (const [at, { bits }] of batch.entries()) keepBits(bits, bitsWithId(source.dtype, found[at], id));
    done += batch.length;
    await watch.onProgress?.(done, buckets.length);
    watch.signal?.throwIfAborted();
  }
}
