import type { Affine } from "./affine";
import { type Landmarks, thinPlateSpline } from "./thin-plate-spline";
import { affineTransform, chainTransforms, type PointTransform } from "./transform";

/** One link of a chain, as plain data. */
export type TransformStep =
  { readonly type: "affine"; readonly matrix: Affine } | ({ readonly type: "thinPlateSpline" } & Required<Landmarks>);

/** Fitting a spline is slow, and steps are copied whenever they are checked. */
const FITTED = new Map<string, PointTransform>();
const MOST_FITTED = 16;

function transformOfStep(step: TransformStep): PointTransform {
  if (step.type === "affine") return affineTransform(step.matrix);
  const key = JSON.stringify([step.source, step.target, step.voxelSize]);
  const spline = FITTED.get(key) ?? thinPlateSpline(step);
  FITTED.delete(key);
  for (const oldest of FITTED.keys()) if (FITTED.size >= MOST_FITTED) FITTED.delete(oldest);
  FITTED.set(key, spline);
  return spline;
}

/** First to last. Throws, with the reason, if a step defines no transform. */
export const transformOf = (steps: readonly TransformStep[]): PointTransform =>
  chainTransforms(steps.map(transformOfStep));
