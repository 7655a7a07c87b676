import {
  add,
  allocateVoxels,
  type Box,
  boxInMag,
  equal,
  intersectBoxes,
  multiply,
  perAxis,
  scale,
  subtract,
  type Vec3,
  type Voxels,
} from "@lamella/geometry";
import type { Interpolation } from "./interpolation";
import { reducePlainly } from "./plain";
import { reduceSeparably } from "./separable";
import { reduceWithSimd } from "./simd";

/** The finer voxels that make those of `box`: their windows, and for the bicubic a margin. */
export function sourceBoxFor(box: Box, factors: Vec3, interpolation: Interpolation): Box {
  const margin = perAxis((axis) => (interpolation === "bicubic" && factors[axis] === 2 ? 1 : 0));
  return {
    topLeft: subtract(multiply(box.topLeft, factors), margin),
    size: add(multiply(box.size, factors), scale(margin, 2)),
  };
}

/**
 * Makes those voxels of `target`, or of its part `within`, whose window of `factors` voxels `source` touches. Windows
 * are counted from the origin. Nothing outside the source takes part, so a tile must hold their `sourceBoxFor`.
 */
export function downsampleInto(
  source: Voxels,
  target: Voxels,
  factors: Vec3,
  interpolation: Interpolation,
  within: Box = target.box,
): void {
  const touched = boxInMag(source.box, factors);
  const box = intersectBoxes(touched, within);
  const reduction = { source, target, box, factors, interpolation };
  if (equal(box.size, touched.size) && reduceWithSimd(reduction)) return;
  if (!reduceSeparably(reduction)) reducePlainly(reduction);
}

/** All voxels whose window `source` touches. */
export function downsampleVoxels(source: Voxels, factors: Vec3, interpolation: Interpolation): Voxels {
  const target = allocateVoxels(boxInMag(source.box, factors), source.dtype, source.channels);
  downsampleInto(source, target, factors, interpolation);
  return target;
}
