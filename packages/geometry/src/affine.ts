import type { Point, Space } from "./spaces";
import { cross, dot, type Vec3 } from "./vector";

/** The upper three rows of a 4 × 4 matrix, row by row. It acts on column vectors; the last column translates. */
export type Affine = readonly number[];

export const IDENTITY: Affine = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];

export const scaling = ([x, y, z]: Vec3): Affine => [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0];

export const translation = ([x, y, z]: Vec3): Affine => [1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z];

export const applyAffine = (m: Affine, [x, y, z]: Vec3): Vec3 => [
  m[0] * x + m[1] * y + m[2] * z + m[3],
  m[4] * x + m[5] * y + m[6] * z + m[7],
  m[8] * x + m[9] * y + m[10] * z + m[11],
];

/** `first`, then `second`. */
export function chainAffines(first: Affine, second: Affine): Affine {
  return IDENTITY.map((_, index) => {
    const [row, column] = [index - (index % 4), index % 4];
    const linear = second[row] * first[column] + second[row + 1] * first[4 + column];
    return linear + second[row + 2] * first[8 + column] + (column === 3 ? second[row + 3] : 0);
  });
}

export function invertAffine(m: Affine): Affine {
  const at = (row: number, column: number): number => m[(row % 3) * 4 + (column % 3)];
  const cofactor = (row: number, column: number): number =>
    at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1);
  const determinant = m[0] * cofactor(0, 0) + m[1] * cofactor(0, 1) + m[2] * cofactor(0, 2);
  if (!determinant) throw new Error("The affine matrix flattens space, so it has no inverse");
  return [0, 1, 2].flatMap((row) => {
    const [a, b, c] = [0, 1, 2].map((column) => cofactor(column, row) / determinant);
    return [a, b, c, -(a * m[3] + b * m[7] + c * m[11])];
  });
}

/** The factor by which it scales volumes. Negative if it mirrors. */
export const determinantOf = (m: Affine): number =>
  dot([m[0], m[1], m[2]], cross([m[4], m[5], m[6]], [m[8], m[9], m[10]]));

export function isInvertible(matrix: Affine): boolean {
  try {
    return invertAffine(matrix).every(Number.isFinite);
  } catch {
    return false;
  }
}

/** A map between two spaces, with its inverse. */
export interface Transform<From extends Space, To extends Space> {
  readonly matrix: Affine;
  readonly inverseMatrix: Affine;
  apply(point: Point<From>): Point<To>;
  invert(point: Point<To>): Point<From>;
}

export function affineTransform<From extends Space, To extends Space>(matrix: Affine): Transform<From, To> {
  const inverseMatrix = invertAffine(matrix);
  return {
    matrix,
    inverseMatrix,
    apply: (point) => applyAffine(matrix, point) as Point<To>,
    invert: (point) => applyAffine(inverseMatrix, point) as Point<From>,
  };
}
