import type { Affine } from "./affine";
import { type Landmarks, thinPlateSpline } from "./thin-plate-spline";
import { affineTransform, chainTransforms, type PointTransform } from "./transform";

/** One link of a chain, as plain data. */
export type TransformStep =
  { readonly type: "affine"; readonly matrix: Affine } | ({ readonly type: "thinPlateSpline" } & Required<Landmarks>);

/** Fitting a spline is slow, and steps are copied whenever they are checked. */
const FITTED = new Map<string, PointTransform>();
const MOST_FITTED = 32;
const MAX_SPLINES = 8;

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
export function transformOf(steps: readonly TransformStep[]): PointTransform {
  const splines = steps.filter(({ type }) => type !== "affine").length;
  if (splines > MAX_SPLINES) throw new Error(`It chains ${splines} splines, and at most ${MAX_SPLINES} are taken`);
  return chainTransforms(steps.map(transformOfStep));
}

type Steps = readonly TransformStep[];

const signatures = new WeakMap<Steps, string>();

function signatureOf(steps: Steps): string {
  const signature = signatures.get(steps) ?? JSON.stringify(steps);
  signatures.set(steps, signature);
  return signature;
}

export const sameSteps = (a: Steps, b: Steps): boolean => a === b || signatureOf(a) === signatureOf(b);

/** WEBKNOSSOS turns a whole dataset by giving every layer the same five affines, and turns its annotations with it. */
export function sharedSteps(byLayer: readonly Steps[]): Steps | undefined {
  const [steps = []] = byLayer;
  const isRotation = steps.length === 5 && steps.every(({ type }) => type === "affine");
  return isRotation && byLayer.every((own) => sameSteps(own, steps)) ? steps : undefined;
}
