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
  const [a, b, c]: Vec3[] = [
    [m[0], m[1], m[2]],
    [m[4], m[5], m[6]],
    [m[8], m[9], m[10]],
  ];
  const columns = [cross(b, c), cross(c, a), cross(a, b)];
  const determinant = dot(a, columns[0]);
  // Rounding leaves a trace of volume in a matrix whose rows depend on each other.
  if (!(determinant ** 2 > 1e-28 * dot(a, a) * dot(b, b) * dot(c, c)))
    throw new Error("The affine matrix flattens space, so it has no inverse");
  const inverse: number[] = [];
  for (let row = 0; row < 3; row++) {
    const [x, y, z] = [columns[0][row] / determinant, columns[1][row] / determinant, columns[2][row] / determinant];
    inverse.push(x, y, z, -(x * m[3] + y * m[7] + z * m[11]));
  }
  return inverse;
}

/** The factor by which it scales volumes. Negative if it mirrors. */
export const determinantOf = (m: Affine): number =>
  dot([m[0], m[1], m[2]], cross([m[4], m[5], m[6]], [m[8], m[9], m[10]]));
