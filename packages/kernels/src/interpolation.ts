import { type Dtype, dtypeBytes, isFloatDtype } from "@lamella/geometry";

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
  if (window.every((value) => value === window[0])) return window[0];
  const counts = new Map<Value, number>();
  for (const value of window) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

function extreme(window: Value[], beats: (a: Value, b: Value) => boolean): Value {
  return window.some(Number.isNaN) ? Number.NaN : window.reduce((best, value) => (beats(value, best) ? value : best));
}

/** What these interpolations make of a window's values, which come with y fastest, then x, then z. */
export const WINDOW_FILTERS: Readonly<Record<WindowInterpolation, (window: Value[], dtype: Dtype) => Value>> = {
  median,
  mode,
  min: (window) => extreme(window, (a, b) => a < b),
  max: (window) => extreme(window, (a, b) => a > b),
};

export const INTERPOLATIONS = ["median", "mode", "min", "max", "mean", "nearest", "bilinear", "bicubic"] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];
export type WindowInterpolation = "median" | "mode" | "min" | "max";

export const ranksValues = (interpolation: Interpolation): interpolation is WindowInterpolation =>
  interpolation in WINDOW_FILTERS;

/** A source voxel's position on one axis, and its weight, a whole number. */
export type Tap = readonly [position: number, weight: number];

/**
 * The voxels of one axis that make the voxel `index`, when the source has those from `start` to before `end`. With an
 * even factor, a window's centre lies halfway between two voxels.
 */
export function tapsOf(interpolation: Interpolation, index: number, factor: number, start: number, end: number): Tap[] {
  const first = index * factor;
  const around = (from: number, weights: number[]): Tap[] =>
    weights.map((weight, i) => [Math.max(start, Math.min(end - 1, first + (factor >> 1) + from + i)), weight]);
  if (factor === 1 || interpolation === "nearest") return around(0, [1]);
  if (interpolation === "bilinear") return around(-1, [1, 1]);
  // The Catmull-Rom spline.
  if (interpolation === "bicubic") return around(-2, [-1, 9, 9, -1]);
  const from = Math.max(first, start);
  return Array.from({ length: Math.min(first + factor, end) - from }, (_, i) => [from + i, 1]);
}

/** The least and the greatest value of an integer type. */
export function rangeOf(dtype: Dtype): [bigint, bigint] {
  const count = 1n << BigInt(8 * dtypeBytes(dtype));
  return dtype.startsWith("u") ? [0n, count - 1n] : [-count / 2n, count / 2n - 1n];
}
