import { type Dtype, isFloatDtype } from "@lamella/geometry";

export type Value = number | bigint;

/** The mean of the two middle values; for integers, truncated toward zero. */
function median(window: Value[], dtype: Dtype): Value {
  if (window.some(Number.isNaN)) return Number.NaN;
  window.sort((a, b) => (a < b ? -1 : a > b ? 1 : 0));
  const [low, high] = [window[(window.length - 1) >> 1], window[window.length >> 1]];
  if (typeof low === "bigint" || typeof high === "bigint") return (BigInt(low) + BigInt(high)) / 2n;
  if (dtype === "float32") return Math.fround(low + high) / 2;
  return isFloatDtype(dtype) ? (low + high) / 2 : Math.trunc((low + high) / 2);
}

/** The most frequent value; of several, the one met first. */
function mode(window: Value[]): Value {
  const counts = new Map<Value, number>();
  for (const value of window) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

/** What each interpolation makes of a window's values, which come with y fastest, then x, then z. */
export const WINDOW_FILTERS = { median, mode } satisfies Record<string, (window: Value[], dtype: Dtype) => Value>;

export type Interpolation = keyof typeof WINDOW_FILTERS;
