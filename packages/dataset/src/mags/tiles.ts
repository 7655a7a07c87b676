import { AXES, type Box, perAxis, tileBox, type Vec3, type Voxels } from "@lamella/geometry";
import type { MagArray } from "../mag-array";
import type { AxisPositions } from "../terms";

/** How many voxels a thread makes at once. */
export const DEFAULT_TILE: Vec3 = [256, 256, 32];

/** `shape`, rounded up to whole cells. */
export const inWhole = (shape: Vec3, cell: Vec3): Vec3 =>
  perAxis((axis) => Math.ceil(shape[axis] / cell[axis]) * cell[axis]);

/** Whole shards, so that no two tasks write one file, and enough voxels to be worth a task. */
export const taskShapeFor = (shardShape: Vec3): Vec3 => inWhole(DEFAULT_TILE, shardShape);

export interface Tiling {
  /** A multiple of the chunk shape. */
  readonly tileShape: Vec3;
  readonly at: AxisPositions;
}

/** Writes each file once, whether a tile holds many shards or a shard many tiles. */
export async function writeByTiles(
  array: MagArray,
  box: Box,
  { tileShape, at }: Tiling,
  make: (tile: Box) => Promise<Voxels>,
): Promise<void> {
  const { shardShape } = await array.layout();
  if (AXES.some((axis) => shardShape[axis] > tileShape[axis])) return array.write(box, make, tileShape, at);
  for (const tile of tileBox(box, inWhole(tileShape, shardShape))) {
    const voxels = await make(tile);
    await array.write(tile, async () => voxels, undefined, at);
  }
}
