import { type Affine, applyAffine, chainAffines, IDENTITY, invertAffine } from "./affine";
import type { Point, Space } from "./spaces";
import type { Vec3 } from "./vector";

/** A map of points that keeps its inverse. It never changes. */
export interface PointTransform {
  apply(point: Vec3): Vec3;
  readonly inverse: PointTransform;
  /** Undefined unless it is affine. */
  readonly matrix: Affine | undefined;
  /** The affine map that touches it at a point. */
  affineAt(point: Vec3): Affine;
  /** False for a spline that folds space over. Its `inverse` then finds only one of the points that lead to a place. */
  readonly isInvertible: boolean;
}

/** The same, between two spaces that the compiler keeps apart. */
export interface Transform<From extends Space, To extends Space> extends Omit<PointTransform, "apply"> {
  apply(point: Point<From>): Point<To>;
  invert(point: Point<To>): Point<From>;
}

export function betweenSpaces<From extends Space, To extends Space>(transform: PointTransform): Transform<From, To> {
  const { inverse, matrix } = transform;
  return {
    inverse,
    matrix,
    apply: (point) => transform.apply(point) as Point<To>,
    invert: (point) => inverse.apply(point) as Point<From>,
    affineAt: (point) => transform.affineAt(point),
    get isInvertible() {
      return transform.isInvertible;
    },
  };
}

type Half = Pick<PointTransform, "apply" | "matrix" | "affineAt">;

/** Makes each of two maps the other's inverse. */
export function paired(forward: Half, backward: Half, isInvertible: () => boolean): PointTransform {
  const whole = (half: Half, other: () => PointTransform): PointTransform => ({
    ...half,
    get inverse() {
      return other();
    },
    get isInvertible() {
      return isInvertible();
    },
  });
  const there: PointTransform = whole(forward, () => back);
  const back: PointTransform = whole(backward, () => there);
  return there;
}

/** Takes the upper three rows of a 4 × 4 matrix, or all four, flat or nested. Throws if it has no inverse. */
export function affineTransform(rows: readonly number[] | readonly (readonly number[])[]): PointTransform {
  const entries = rows.flat();
  if (![12, 16].includes(entries.length) || !entries.every(Number.isFinite))
    throw new Error("An affine matrix is 4 × 4 finite numbers, or its upper three rows");
  if (entries.slice(12).some((entry, column) => Math.abs(entry - Number(column === 3)) > 1e-9))
    throw new Error("The last row of an affine matrix is 0, 0, 0, 1");
  const half = (matrix: Affine): Half => ({
    matrix,
    apply: (point) => applyAffine(matrix, point),
    affineAt: () => matrix,
  });
  const matrix = entries.slice(0, 12);
  return paired(half(matrix), half(invertAffine(matrix)), () => true);
}

/** First to last, step by step. */
export function chainTransforms(transforms: readonly PointTransform[]): PointTransform {
  const steps: PointTransform[] = [];
  for (const next of transforms) {
    const before = steps.at(-1)?.matrix;
    if (before && next.matrix) steps[steps.length - 1] = affineTransform(chainAffines(before, next.matrix));
    else steps.push(next);
  }
  if (steps.length <= 1) return steps.at(0) ?? affineTransform(IDENTITY);
  const half = (parts: readonly PointTransform[]): Half => ({
    matrix: undefined,
    apply: (point) => parts.reduce((at, part) => part.apply(at), point),
    affineAt: (point) =>
      parts.reduce((tangent, part) => chainAffines(tangent, part.affineAt(applyAffine(tangent, point))), IDENTITY),
  });
  const backward = steps.map(({ inverse }) => inverse).reverse();
  return paired(half(steps), half(backward), () => steps.every((step) => step.isInvertible));
}
