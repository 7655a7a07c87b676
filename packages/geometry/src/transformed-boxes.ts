import { type Affine, applyAffine } from "./affine";
import { type Box, boxBetween, boxEnd } from "./box";
import type { PointTransform } from "./transform";
import { perAxis, type Vec3 } from "./vector";

export function boxCorners(box: Box): Vec3[] {
  const ends = [box.topLeft, boxEnd(box)];
  return Array.from({ length: 8 }, (_, corner) => perAxis((axis) => ends[(corner >> axis) & 1][axis]));
}

export const boxAround = (points: readonly Vec3[]): Box =>
  boxBetween(
    perAxis((axis) => Math.min(...points.map((point) => point[axis]))),
    perAxis((axis) => Math.max(...points.map((point) => point[axis]))),
  );

/** The box around where a matrix puts `box`. */
export const boxUnder = (matrix: Affine, box: Box): Box =>
  boxAround(boxCorners(box).map((corner) => applyAffine(matrix, corner)));

const BENT_SAMPLES = 5;
const bentBoxes = new WeakMap<Box, { transform: object; bent: Box }>();

/** A spline can bend a box's sides beyond its corners, so it is sampled all over. */
export function boxThrough(transform: PointTransform, box: Box): Box {
  if (transform.matrix) return boxUnder(transform.matrix, box);
  const known = bentBoxes.get(box);
  if (known?.transform === transform) return known.bent;
  const samples = Array.from({ length: BENT_SAMPLES ** 3 }, (_, index) =>
    perAxis(
      (axis) =>
        box.topLeft[axis] +
        (box.size[axis] * (Math.floor(index / BENT_SAMPLES ** axis) % BENT_SAMPLES)) / (BENT_SAMPLES - 1),
    ),
  );
  const bent = boxAround(samples.map((point) => transform.apply(point)));
  bentBoxes.set(box, { transform, bent });
  return bent;
}

const ROUNDING = 1e-6;

/** The whole voxels around a box's image. */
export function voxelsThrough(transform: PointTransform, box: Box): Box {
  const image = boxThrough(transform, box);
  return boxBetween(
    perAxis((axis) => Math.floor(image.topLeft[axis] + ROUNDING) + 0),
    perAxis((axis) => Math.ceil(boxEnd(image)[axis] - ROUNDING) + 0),
  );
}
