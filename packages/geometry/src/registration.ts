import { type Affine, chainAffines, invertAffine, scaling, translation } from "./affine";
import { checkLandmarks, type Landmarks, thinPlateSpline } from "./thin-plate-spline";
import { affineTransform, type PointTransform } from "./transform";
import { AXES, add, dot, multiply, scale, type Vec3 } from "./vector";

/** Rigid turns and shifts. Similarity also scales, equally along all axes. Neither mirrors. */
export const REGISTRATION_MODELS = ["rigid", "similarity", "affine", "spline"] as const;
export type RegistrationModel = (typeof REGISTRATION_MODELS)[number];

/** The sum of a · bᵀ over the pairs. */
const momentsOf = (a: readonly Vec3[], b: readonly Vec3[]): Affine =>
  AXES.flatMap((row) => [...AXES.map((column) => a.reduce((sum, own, at) => sum + own[row] * b[at][column], 0)), 0]);

/** Of a symmetric matrix. Shifted so that no eigenvalue is negative, its powers leave only the largest. */
function leadingEigenvector(matrix: readonly number[][]): number[] {
  const shift = Math.hypot(...matrix.flat());
  let power = matrix.map((row, at) => row.map((entry, column) => entry + (at === column ? shift : 0)));
  for (let round = 0; round < 60; round++) {
    const [before, size] = [power, Math.hypot(...power.flat()) ** 2];
    power = before.map((a) => before.map((b) => a.reduce((sum, entry, at) => sum + entry * b[at], 0) / size));
  }
  const [longest] = power.toSorted((a, b) => Math.hypot(...b) - Math.hypot(...a));
  return longest.map((entry) => entry / Math.hypot(...longest));
}

/** Horn's closed form (1987), for points around the origin. */
function bestRotation(source: readonly Vec3[], target: readonly Vec3[]): Affine {
  const [xx, xy, xz, , yx, yy, yz, , zx, zy, zz] = momentsOf(source, target);
  const [w, x, y, z] = leadingEigenvector([
    [xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, yy - xx - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, zz - xx - yy],
  ]);
  return [
    [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y), 0],
    [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x), 0],
    [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y), 0],
  ].flat();
}

function linearFit(model: RegistrationModel, source: readonly Vec3[], target: readonly Vec3[]): Affine {
  const mixed = momentsOf(target, source);
  if (model === "affine") return chainAffines(invertAffine(momentsOf(source, source)), mixed);
  const rotation = bestRotation(source, target);
  if (model === "rigid") return rotation;
  const agreement = rotation.reduce((sum, entry, at) => sum + entry * mixed[at], 0);
  const factor = agreement / source.reduce((sum, point) => sum + dot(point, point), 0);
  return rotation.map((entry) => entry * factor);
}

/**
 * The transform of a kind that takes the sources closest to their targets, by the least squares of physical distances.
 * Throws if the landmarks do not determine one.
 */
export function fitLandmarks(model: RegistrationModel, landmarks: Landmarks): PointTransform {
  if (!REGISTRATION_MODELS.includes(model))
    throw new Error(`There is no model "${model}". Choose one of ${REGISTRATION_MODELS.join(", ")}`);
  if (model === "spline") return thinPlateSpline(landmarks);
  checkLandmarks(landmarks, model === "affine" ? 3 : 2);
  const { voxelSize = [1, 1, 1] } = landmarks;
  const [from, to] = [landmarks.source, landmarks.target].map((points) => {
    const toMean = scale(points.reduce(add), -1 / points.length);
    const centering = chainAffines(translation(toMean), scaling(voxelSize));
    return { centering, points: points.map((point) => multiply(add(point, toMean), voxelSize)) };
  });
  const steps = [from.centering, linearFit(model, from.points, to.points), invertAffine(to.centering)];
  return affineTransform(steps.reduce(chainAffines));
}
