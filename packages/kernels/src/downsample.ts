import { allocateVoxels, boxInMag, type Vec3, type Voxels } from "@lamella/geometry";
import type { Interpolation } from "./interpolation";
import { reducePlainly } from "./plain";
import { reduceWithSimd } from "./simd";

/**
 * Makes one voxel of each window of `factors` voxels. Windows are counted from the origin, and where the source's box
 * cuts one, only the voxels inside take part.
 */
export function downsampleVoxels(source: Voxels, factors: Vec3, interpolation: Interpolation): Voxels {
  const target = allocateVoxels(boxInMag(source.box, factors), source.dtype, source.channels);
  if (!reduceWithSimd(source, target, factors, interpolation)) reducePlainly(source, target, factors, interpolation);
  return target;
}
