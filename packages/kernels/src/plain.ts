import { type Dtype, isFloatDtype } from "@lamella/geometry";
import { rangeOf, ranksValues, type Value, WINDOW_FILTERS } from "./interpolation";
import { offsetOf, type Reduction, tapsByAxis } from "./placement";

/** Integers are exact until the end, when they are rounded, halves upward, and kept in their type's range. */
function weightedMean(values: Value[], weights: number[], dtype: Dtype): Value {
  const total = weights.reduce((sum, weight) => sum + weight);
  if (isFloatDtype(dtype)) return weights.reduce((sum, weight, i) => sum + weight * Number(values[i]), 0) / total;
  const [least, greatest] = rangeOf(dtype);
  const sum = weights.reduce((partial, weight, i) => partial + BigInt(weight) * (BigInt(values[i]) - least), 0n);
  const mean = least + (sum < 0n ? 0n : (2n * sum + BigInt(total)) / BigInt(2 * total));
  const kept = mean > greatest ? greatest : mean;
  return typeof values[0] === "bigint" ? kept : Number(kept);
}

/** One voxel at a time, for any type and factors. This is the definition that the fast kernels must match. */
export function reducePlainly(reduction: Reduction): void {
  const { source, target, box, interpolation } = reduction;
  const { channels, dtype, data } = source;
  const output: Record<number, Value> = target.data;
  const filter = ranksValues(interpolation) ? WINDOW_FILTERS[interpolation] : undefined;
  const [alongX, alongY, alongZ] = tapsByAxis(reduction);
  for (const [k, zs] of alongZ.entries()) {
    for (const [j, ys] of alongY.entries()) {
      let next = offsetOf(target, box.topLeft[0], box.topLeft[1] + j, box.topLeft[2] + k);
      for (const xs of alongX) {
        for (let channel = 0; channel < channels; channel++) {
          const values: Value[] = [];
          const weights: number[] = [];
          for (const z of zs) {
            for (const x of xs) {
              for (const y of ys) {
                values.push(data[offsetOf(source, x[0], y[0], z[0]) + channel]);
                weights.push(x[1] * y[1] * z[1]);
              }
            }
          }
          output[next++] = filter ? filter(values, dtype) : weightedMean(values, weights, dtype);
        }
      }
    }
  }
}
