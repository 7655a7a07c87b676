import { type Affine, applyAffine, determinantOf, invertAffine } from "./affine";
import { solveLinear } from "./linear-system";
import { type PointTransform, paired } from "./transform";
import { add, cross, dot, multiply, norm, perAxis, scale, subtract, type Vec3 } from "./vector";

export interface Landmarks {
  /** In voxels. */
  readonly source: readonly Vec3[];
  readonly target: readonly Vec3[];
  /** Distances are physical. Default: 1, 1, 1. */
  readonly voxelSize?: Vec3;
}

/** Fitting takes the cube of their number. */
export const MAX_LANDMARKS = 1000;
/** How close, in voxels, the inverse comes before it stops. */
const TOLERANCE = 1e-6;
const MAX_STEPS = 60;
const FOLD_SAMPLES = 12;

/** Throws unless the points are all different and, with `dimensions` 3, not in one plane or, with 2, not on one line. */
function checkSpread(points: readonly Vec3[], side: string, dimensions: 2 | 3): void {
  const seen = new Map<string, number>();
  for (const [index, point] of points.entries()) {
    if (point.length !== 3 || !point.every(Number.isFinite))
      throw new Error(`The ${side} of landmark ${index + 1} is not three finite numbers`);
    const earlier = seen.get(`${point}`);
    if (earlier !== undefined) throw new Error(`Landmarks ${earlier + 1} and ${index + 1} have the same ${side}`);
    seen.set(`${point}`, index);
  }
  const offsets = points.map((point) => subtract(point, points[0]));
  const farthest = (distance: (offset: Vec3) => number): Vec3 =>
    offsets.reduce((a, b) => (distance(b) > distance(a) ? b : a));
  const first = farthest(norm);
  const normal = cross(
    first,
    farthest((offset) => norm(cross(first, offset))),
  );
  const reach = 1e-7 * norm(first);
  if (norm(normal) <= reach * norm(first)) throw new Error(`The landmarks' ${side}s lie on one line`);
  if (dimensions === 3 && offsets.every((offset) => Math.abs(dot(offset, normal)) <= reach * norm(normal)))
    throw new Error(`The landmarks' ${side}s lie in one plane: add a pair outside it`);
}

/** Throws unless there are as many sources as targets, at least `dimensions` + 1, and both are spread out. */
export function checkLandmarks({ source, target, voxelSize = [1, 1, 1] }: Landmarks, dimensions: 2 | 3): void {
  if (voxelSize.length !== 3 || !voxelSize.every((length) => length > 0 && Number.isFinite(length)))
    throw new Error("A voxel size is three numbers above 0");
  if (source.length !== target.length)
    throw new Error(`There are ${source.length} sources but ${target.length} targets`);
  if (source.length <= dimensions)
    throw new Error(`It needs at least ${dimensions + 1} landmarks, and has ${source.length}`);
  if (source.length > MAX_LANDMARKS)
    throw new Error(`It has ${source.length} landmarks, and at most ${MAX_LANDMARKS} are taken`);
  checkSpread(source, "source", dimensions);
  checkSpread(target, "target", dimensions);
}

/** One direction, fitted with the kernel r² ln r². Centring and scaling the sources changes no result, only its rounding. */
class Fit {
  readonly #center: Vec3;
  /** From voxels to the space of the fit. */
  readonly #factor: Vec3;
  /** For each landmark its place in that space, then its three weights. */
  readonly #terms: Float64Array;
  /** The affine part of the displacement, from that space to voxels. */
  readonly #affine: Affine;

  constructor(source: readonly Vec3[], target: readonly Vec3[], voxelSize: Vec3) {
    const count = source.length;
    this.#center = scale(source.reduce(add), 1 / count);
    this.#factor = scale(
      voxelSize,
      1 / Math.max(...source.map((point) => norm(multiply(subtract(point, this.#center), voxelSize)))),
    );
    const places = source.map((point) => this.#placeOf(point));
    const kernel = (a: Vec3, b: Vec3): number => {
      const squared = dot(subtract(a, b), subtract(a, b));
      return squared > 0 ? squared * Math.log(squared) : 0;
    };
    const solved = solveLinear([
      ...places.map((own, row) =>
        Float64Array.from([
          ...places.map((other) => kernel(own, other)),
          ...own,
          1,
          ...subtract(target[row], source[row]),
        ]),
      ),
      ...[0, 1, 2, 3].map((row) =>
        Float64Array.from([...places.map((place) => [...place, 1][row]), 0, 0, 0, 0, 0, 0, 0]),
      ),
    ]);
    if (!solved) throw new Error("No spline goes through these landmarks: some lie too close together");
    this.#terms = Float64Array.from(places.flatMap((place, row) => [...place, ...solved[row]]));
    this.#affine = [0, 1, 2].flatMap((axis) => solved.slice(count).map((row) => row[axis]));
  }

  apply(point: Vec3): Vec3 {
    const [place, terms] = [this.#placeOf(point), this.#terms];
    let [x, y, z] = add(point, applyAffine(this.#affine, place));
    for (let at = 0; at < terms.length; at += 6) {
      const squared = (place[0] - terms[at]) ** 2 + (place[1] - terms[at + 1]) ** 2 + (place[2] - terms[at + 2]) ** 2;
      const kernel = squared > 0 ? squared * Math.log(squared) : 0;
      x += kernel * terms[at + 3];
      y += kernel * terms[at + 4];
      z += kernel * terms[at + 5];
    }
    return [x, y, z];
  }

  affineAt(point: Vec3): Affine {
    const [place, terms] = [this.#placeOf(point), this.#terms];
    // Each row is the displacement's gradient in the space of the fit, and then its value.
    const rows = Float64Array.from(this.#affine);
    for (const [axis, value] of applyAffine(this.#affine, place).entries()) rows[4 * axis + 3] = value;
    for (let at = 0; at < terms.length; at += 6) {
      const dx = place[0] - terms[at];
      const dy = place[1] - terms[at + 1];
      const dz = place[2] - terms[at + 2];
      const squared = dx * dx + dy * dy + dz * dz;
      if (squared === 0) continue;
      const logarithm = Math.log(squared);
      for (let row = 0; row < 3; row++) {
        const slope = 2 * (logarithm + 1) * terms[at + 3 + row];
        rows[4 * row] += slope * dx;
        rows[4 * row + 1] += slope * dy;
        rows[4 * row + 2] += slope * dz;
        rows[4 * row + 3] += squared * logarithm * terms[at + 3 + row];
      }
    }
    const tangent: number[] = [];
    for (let row = 0; row < 3; row++) {
      const gradient = perAxis((axis) => rows[4 * row + axis] * this.#factor[axis] + Number(axis === row));
      tangent.push(gradient[0], gradient[1], gradient[2], point[row] + rows[4 * row + 3] - dot(gradient, point));
    }
    return tangent;
  }

  #placeOf(point: Vec3): Vec3 {
    return multiply(subtract(point, this.#center), this.#factor);
  }
}

/** Newton's method from `guess`, with shorter steps wherever a whole one leads farther away. */
function pointLeadingTo(fit: Fit, goal: Vec3, guess: Vec3): Vec3 {
  let [best, bestMiss, tried] = [guess, Number.POSITIVE_INFINITY, guess];
  for (let step = 0; step < MAX_STEPS; step++) {
    const tangent = fit.affineAt(tried);
    const miss = norm(subtract(applyAffine(tangent, tried), goal));
    if (miss < TOLERANCE) return tried;
    if (miss < bestMiss && determinantOf(tangent) !== 0)
      [best, bestMiss, tried] = [tried, miss, applyAffine(invertAffine(tangent), goal)];
    else tried = scale(add(best, tried), 0.5);
  }
  return best;
}

/** Whether it turns space inside out anywhere among its landmarks, as far as samples there and on a grid show. */
function folds(fit: Fit, source: readonly Vec3[]): boolean {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    perAxis((axis) => pick(...source.map((point) => point[axis]))),
  );
  const grid = Array.from({ length: FOLD_SAMPLES ** 3 }, (_, index) =>
    perAxis(
      (axis) =>
        low[axis] +
        ((high[axis] - low[axis]) * (Math.floor(index / FOLD_SAMPLES ** axis) % FOLD_SAMPLES)) / (FOLD_SAMPLES - 1),
    ),
  );
  return new Set([...source, ...grid].map((point) => Math.sign(determinantOf(fit.affineAt(point))))).size > 1;
}

/**
 * The spline that takes each source to its target, as WEBKNOSSOS defines it. Its inverse starts from the spline of the
 * swapped landmarks, and is refined until it is the true one. Throws if the landmarks define none.
 */
export function thinPlateSpline(landmarks: Landmarks): PointTransform {
  checkLandmarks(landmarks, 3);
  const { source, target, voxelSize = [1, 1, 1] } = landmarks;
  const [forward, swapped] = [new Fit(source, target, voxelSize), new Fit(target, source, voxelSize)];
  const invert = (point: Vec3): Vec3 => pointLeadingTo(forward, point, swapped.apply(point));
  let isInvertible: boolean | undefined;
  return paired(
    { matrix: undefined, apply: (point) => forward.apply(point), affineAt: (point) => forward.affineAt(point) },
    { matrix: undefined, apply: invert, affineAt: (point) => invertAffine(forward.affineAt(invert(point))) },
    () => (isInvertible ??= !folds(forward, source)),
  );
}
