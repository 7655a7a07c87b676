/**
 * Solves `matrix · x = b` for several b by Gaussian elimination. Each row holds its coefficients and then its entry of each
 * b; they are used up. Returns the unknowns in rows of the same order, or undefined if the system is singular.
 */
export function solveLinear(rows: Float64Array[]): Float64Array[] | undefined {
  const count = rows.length;
  for (let pivot = 0; pivot < count; pivot++) {
    let best = pivot;
    for (let row = pivot + 1; row < count; row++)
      if (Math.abs(rows[row][pivot]) > Math.abs(rows[best][pivot])) best = row;
    [rows[pivot], rows[best]] = [rows[best], rows[pivot]];
    const leading = rows[pivot];
    if (!(Math.abs(leading[pivot]) > 1e-14)) return undefined;
    for (let row = pivot + 1; row < count; row++) {
      const [own, factor] = [rows[row], rows[row][pivot] / leading[pivot]];
      for (let column = pivot; column < own.length; column++) own[column] -= factor * leading[column];
    }
  }
  for (let row = count - 1; row >= 0; row--) {
    const own = rows[row];
    for (let column = count; column < own.length; column++) {
      for (let known = row + 1; known < count; known++) own[column] -= own[known] * rows[known][column];
      own[column] /= own[row];
    }
  }
  return rows.map((row) => row.subarray(count));
}
