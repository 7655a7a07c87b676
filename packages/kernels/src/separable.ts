import { isFloatDtype, product } from "@lamella/geometry";
import { rangeOf, ranksValues, type Tap } from "./interpolation";
import { offsetOf, type Reduction, tapsByAxis } from "./placement";

/** Up to this many 32-bit values add up exactly in a double. */
const MAX_WINDOW = 2 ** 20;

const totalOf = (taps: readonly Tap[]): number => taps.reduce((sum, [, weight]) => sum + weight, 0);

function accumulate(sums: Float64Array, values: Float64Array, weight: number): void {
  for (let i = 0; i < sums.length; i++) sums[i] += weight * values[i];
}

/** Weighted means for any factors: adds up whole rows first, then along the row. False if the type does not fit. */
export function reduceSeparably(reduction: Reduction): boolean {
  const { source, target, box, factors, interpolation } = reduction;
  const { channels, dtype, data } = source;
  if (ranksValues(interpolation) || product(factors) > MAX_WINDOW) return false;
  if (data instanceof BigUint64Array || data instanceof BigInt64Array) return false;
  const exact = !isFloatDtype(dtype);
  const [least, greatest] = rangeOf(dtype).map(Number);
  const [alongX, alongY, alongZ] = tapsByAxis(reduction);
  const totals = alongX.map(totalOf);
  const [left, rowLength] = [source.box.topLeft[0], source.box.size[0] * channels];
  const [row, sums] = [new Float64Array(rowLength), new Float64Array(rowLength)];
  const result = new Float64Array(box.size[0] * channels);

  const reduceRow = (total: number): void => {
    for (let i = 0, next = 0; i < alongX.length; i++) {
      const taps = alongX[i];
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let t = 0; t < taps.length; t++) sum += taps[t][1] * sums[(taps[t][0] - left) * channels + channel];
        const mean = sum / (total * totals[i]);
        result[next++] = exact ? Math.max(least, Math.min(greatest, Math.floor(mean + 0.5))) : mean;
      }
    }
  };

  for (const [k, zs] of alongZ.entries()) {
    for (const [j, ys] of alongY.entries()) {
      sums.fill(0);
      for (const [z, zWeight] of zs) {
        for (const [y, yWeight] of ys) {
          const start = offsetOf(source, left, y, z);
          row.set(data.subarray(start, start + rowLength));
          accumulate(sums, row, zWeight * yWeight);
        }
      }
      reduceRow(totalOf(zs) * totalOf(ys));
      const at = offsetOf(target, box.topLeft[0], box.topLeft[1] + j, box.topLeft[2] + k);
      (target.data as Float64Array).set(result, at);
    }
  }
  return true;
}
