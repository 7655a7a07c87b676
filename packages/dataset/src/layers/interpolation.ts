import {
  AXES,
  type Axis,
  allocateValues,
  type Box,
  dtypeBytes,
  isFloatDtype,
  perAxis,
  product,
  type Vec3,
  type VoxelArray,
  type Voxels,
} from "@lamella/geometry";
import { downsampleVoxels } from "@lamella/kernels";
import { LayerError } from "./layer";
import { area, cubic, linear, nearest, nearestExact, type Sampler, type Taps } from "./taps";
import { denoised } from "./volumetric-index";

export type InterpolationMode =
  | "img"
  | "field"
  | "mask"
  | "segmentation"
  | "nearest"
  | "nearest-exact"
  | "area"
  | "linear"
  | "bilinear"
  | "trilinear"
  | "bicubic";

/** `axes` is how many of x, y and z the mode can scale. `pooled` stands in where voxels are merely halved, up to 16 times. */
const MODES: Readonly<Record<InterpolationMode, { sampler: Sampler; axes?: number; pooled?: Sampler | "mode" }>> = {
  img: { sampler: linear, pooled: area },
  field: { sampler: linear },
  mask: { sampler: area },
  segmentation: { sampler: nearestExact, pooled: "mode" },
  nearest: { sampler: nearest },
  "nearest-exact": { sampler: nearestExact },
  area: { sampler: area },
  linear: { sampler: linear, axes: 1, pooled: area },
  bilinear: { sampler: linear, axes: 2, pooled: area },
  trilinear: { sampler: linear, pooled: area },
  bicubic: { sampler: cubic, axes: 2 },
};

export function checkMode(mode: InterpolationMode): void {
  if (Object.hasOwn(MODES, mode)) return;
  throw new LayerError(`"${mode}" is not an interpolation mode: use one of ${Object.keys(MODES).join(", ")}`);
}

export interface InterpolationOptions {
  readonly mode: InterpolationMode;
  /** For `mask`: a voxel is set where the average is above this. Default: 0. */
  readonly maskValueThr?: number;
  /** Whether a shape that is not whole is rounded down, rather than being an error. */
  readonly allowSliceRounding?: boolean;
}

type Cells = { [index: number]: number | bigint };

/** Resamples along one axis. `inner` values lie between two neighbours on it. */
function resampleAxis(
  source: VoxelArray,
  target: VoxelArray,
  inner: number,
  length: number,
  taps: readonly Taps[],
  copies: boolean,
): void {
  const cells: Cells = target;
  for (let from = 0, to = 0; from < source.length; from += inner * length) {
    for (const weighted of taps) {
      for (const [index, weight] of weighted) {
        const start = from + index * inner;
        if (copies) for (let at = 0; at < inner; at++) cells[to + at] = source[start + at];
        else
          for (let at = 0; at < inner; at++)
            cells[to + at] = Number(cells[to + at]) + weight * Number(source[start + at]);
      }
      to += inner;
    }
  }
}

/** Values that are merely picked keep their type, so that 64-bit ids stay exact. The rest become float64. */
function resample(source: Voxels, factor: Vec3, size: Vec3, sampler: Sampler): VoxelArray {
  const copies = sampler === nearest || sampler === nearestExact;
  const shape = [...source.box.size];
  let values = source.data;
  // Shrinking first keeps what lies in between small.
  for (const axis of AXES.toSorted((a, b) => factor[a] - factor[b])) {
    if (factor[axis] === 1) continue;
    const length = shape[axis];
    const taps = Array.from({ length: size[axis] }, (_, target) => sampler(target, factor[axis], length, size[axis]));
    const inner = shape.slice(0, axis).reduce((count, extent) => count * extent, source.channels);
    const next = allocateValues(copies ? source.dtype : "float64", (values.length / length) * size[axis]);
    resampleAxis(values, next, inner, length, taps, copies);
    [values, shape[axis]] = [next, size[axis]];
  }
  return values;
}

/** Integers are truncated, and held to their type's range. */
function converted(values: VoxelArray, { dtype }: Voxels, change: (value: number) => number): VoxelArray {
  const result = allocateValues(dtype, values.length);
  const cells: Cells = result;
  const bits = 8 * dtypeBytes(dtype) - Number(dtype.startsWith("int"));
  const [low, high] = [dtype.startsWith("int") ? -(2 ** bits) : 0, 2 ** bits * (1 - 2 ** -53)];
  for (let at = 0; at < values.length; at++) {
    const value = change(Number(values[at]));
    // The margin keeps an even area of 100 from turning 99 through the rounding of its weights.
    const whole = Math.trunc(Math.min(high, Math.max(low, value * (1 + 1e-12))));
    cells[at] = isFloatDtype(dtype) ? value : dtypeBytes(dtype) === 8 ? BigInt(whole) : whole;
  }
  return result;
}

function targetBox({ topLeft, size }: Box, factor: Vec3, allowsRounding = false): Box {
  const extent = (axis: Axis): number => {
    const exact = denoised(size[axis] * factor[axis]);
    if (Number.isInteger(exact) || allowsRounding) return Math.floor(exact);
    throw new LayerError(
      `${size[axis]} voxels along ${"xyz"[axis]} would become ${exact}. Change the box, or set allowSliceRounding`,
    );
  };
  return { topLeft: perAxis((axis) => Math.floor(denoised(topLeft[axis] * factor[axis]))), size: perAxis(extent) };
}

/** Resamples to `factor` times as many voxels along each axis, with their centres aligned. The type is kept. */
export function interpolate(source: Voxels, factor: Vec3, options: InterpolationOptions): Voxels {
  const { mode, maskValueThr = 0 } = options;
  checkMode(mode);
  if (factor.every((share) => share === 1)) return source;
  const { sampler, axes = 3, pooled } = MODES[mode];
  const box = targetBox(source.box, factor, options.allowSliceRounding);
  if (product(box.size) === 0) return { ...source, box, data: allocateValues(source.dtype, 0) };
  const [x, y, z] = factor;
  const isHalved = [2, 4, 8, 16].includes(1 / x) && y === x && (z === x || z === 1);
  const fits = AXES.every((axis) => box.size[axis] === source.box.size[axis] * factor[axis]);
  const chosen = (isHalved && fits && pooled) || sampler;
  if (chosen === "mode") {
    const anchored = { ...source, box: { topLeft: [0, 0, 0] as const, size: source.box.size } };
    return { ...downsampleVoxels(anchored, [1 / x, 1 / y, 1 / z], "mode"), box };
  }
  if (chosen === sampler && factor.slice(axes).some((share) => share !== 1)) {
    throw new LayerError(
      `${mode} scales only ${axes === 1 ? "x" : "x and y"}, not by ${factor.join(", ")}: use trilinear`,
    );
  }
  if (mode === "field" && (source.channels !== 2 || x !== y)) {
    throw new LayerError(`A field needs 2 channels and one factor for x and y, not ${source.channels} and ${x}, ${y}`);
  }
  const values = resample(source, factor, box.size, chosen);
  if (chosen === nearest || chosen === nearestExact) return { ...source, box, data: values };
  const change = (value: number): number =>
    mode === "mask" ? Number(value > maskValueThr) : mode === "field" ? value * x : value;
  return { ...source, box, data: converted(values, source, change) };
}
