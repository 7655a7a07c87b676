import { AXES, type Box, type Vec3, type Voxels } from "@lamella/geometry";
import { type Interpolation, type Tap, tapsOf } from "./interpolation";

/** The voxels `box` of `target`, to be made from `source`. */
export interface Reduction {
  readonly source: Voxels;
  readonly target: Voxels;
  readonly box: Box;
  readonly factors: Vec3;
  readonly interpolation: Interpolation;
}

/** Where the first channel of a voxel lies in the data. */
export const offsetOf = ({ box: { topLeft, size }, channels }: Voxels, x: number, y: number, z: number): number =>
  (((z - topLeft[2]) * size[1] + y - topLeft[1]) * size[0] + x - topLeft[0]) * channels;

/** By axis, and then by voxel of the box. */
export const tapsByAxis = ({ source, box, factors, interpolation }: Reduction): Tap[][][] =>
  AXES.map((axis) => {
    const start = source.box.topLeft[axis];
    return Array.from({ length: box.size[axis] }, (_, i) =>
      tapsOf(interpolation, box.topLeft[axis] + i, factors[axis], start, start + source.box.size[axis]),
    );
  });
