import { type Dtype, dtypeBytes, isFloatDtype, product, type VoxelArray, valuesOf } from "@lamella/geometry";
import { copyRuns } from "./copy";
import type { Interpolation, Value } from "./interpolation";
import { offsetOf, type Reduction } from "./placement";
import { loadKernels, SCRATCH } from "./wasm";

/** Both in the order of assembly/reduce.ts. */
const FILTERS: readonly Interpolation[] = ["nearest", "mode", "mean", "median", "min", "max"];
const TYPES: readonly Dtype[] = [
  "uint8",
  "int8",
  "uint16",
  "int16",
  "uint32",
  "int32",
  "uint64",
  "int64",
  "float32",
  "float64",
];

const OVERRUN_BYTES = 32;
/** This much stays in the cache. */
const BATCH_BYTES = 256 * 1024;

/** Negative if there is none for this type. */
function filterFor(interpolation: Interpolation, dtype: Dtype): number {
  // Halving samples halfway between two voxels.
  const name = interpolation === "bilinear" ? "mean" : interpolation;
  const needsIntegers = name === "mode" || name === "mean";
  const fits = isFloatDtype(dtype) ? !needsIntegers : needsIntegers || name === "nearest" || dtypeBytes(dtype) < 8;
  return fits ? FILTERS.indexOf(name) : -1;
}

/** Copies `count` values, which lie `fromStep` and `toStep` apart. */
function copyValues(
  from: VoxelArray,
  start: number,
  fromStep: number,
  to: VoxelArray,
  at: number,
  toStep: number,
  count: number,
): void {
  if (fromStep === 1 && toStep === 1) {
    (to as Uint8Array).set((from as Uint8Array).subarray(start, start + count), at);
    return;
  }
  const output: Record<number, Value> = to;
  for (let i = 0; i < count; i++) output[at + i * toStep] = from[start + i * fromStep];
}

const clamp = (index: number, length: number): number => Math.max(0, Math.min(length - 1, index));

/** One channel of whole windows needs no rearranging, so several planes go at once. */
function reduceWholeWindows({ source, target, box, factors }: Reduction, filter: number): void {
  const { size, topLeft } = box;
  const valueBytes = source.data.BYTES_PER_ELEMENT;
  const length = size[0] * valueBytes;
  const fromPlane = length * size[1];
  const inBytes = fromPlane * product(factors);
  const batch = Math.min(size[2], Math.ceil(BATCH_BYTES / inBytes));
  const output = SCRATCH + batch * inBytes;
  const { kernels, heap } = loadKernels(batch * (inBytes + fromPlane) + OVERRUN_BYTES);
  const type = TYPES.indexOf(source.dtype);
  const toRow = target.box.size[0] * valueBytes;
  const toPlane = toRow * target.box.size[1];
  const corner = target.data.byteOffset + offsetOf(target, topLeft[0], topLeft[1], topLeft[2]) * valueBytes;
  for (let z = 0; z < size[2]; z += batch) {
    const planes = Math.min(batch, size[2] - z);
    heap.set(new Uint8Array(source.data.buffer, source.data.byteOffset + z * inBytes, planes * inBytes), SCRATCH);
    kernels.reducePlanes(filter, type, SCRATCH, output, size[0], size[1], planes, factors[0], factors[1], factors[2]);
    const layout = { length, rows: size[1], fromRow: length, toRow, planes, fromPlane, toPlane };
    copyRuns(heap.buffer, output, target.data.buffer, corner + z * toPlane, layout);
  }
}

/** A window that the source's edge cuts is filled up with copies of the voxels it has, which changes no filter. */
function reducePlaneByPlane({ source, target, box, factors }: Reduction, filter: number): void {
  const { dtype, channels } = source;
  const [fx, fy, fz] = factors;
  const [width, height, depth] = source.box.size;
  const [outWidth, outHeight, outDepth] = box.size;
  const [left, top, front] = source.box.topLeft.map((start, axis) => start - box.topLeft[axis] * factors[axis]);
  const rowLength = outWidth * fx;
  const planeLength = rowLength * outHeight * fy;
  const planeBytes = planeLength * dtypeBytes(dtype);
  const { kernels, heap } = loadKernels(3 * planeBytes + OVERRUN_BYTES);
  const scratch = valuesOf(dtype, heap.subarray(SCRATCH, SCRATCH + 3 * planeBytes));
  const [type, output] = [TYPES.indexOf(dtype), SCRATCH + 2 * planeBytes];

  const loadPlane = (z: number, channel: number, at: number): void => {
    for (let y = 0, row = at; y < outHeight * fy; y++, row += rowLength) {
      const start = (z * height + clamp(y - top, height)) * width * channels + channel;
      copyValues(source.data, start, channels, scratch, row + left, 1, width);
      scratch[row] = scratch[row + left];
      scratch[row + rowLength - 1] = scratch[row + left + width - 1];
    }
  };

  for (let z = 0; z < outDepth; z++) {
    const [near, far] = [clamp(z * fz - front, depth), clamp(z * fz + fz - 1 - front, depth)];
    for (let channel = 0; channel < channels; channel++) {
      loadPlane(near, channel, 0);
      if (far !== near) loadPlane(far, channel, planeLength);
      kernels.reducePlanes(filter, type, SCRATCH, output, outWidth, outHeight, 1, fx, fy, far === near ? 1 : 2);
      for (let y = 0; y < outHeight; y++) {
        const at = offsetOf(target, box.topLeft[0], box.topLeft[1] + y, box.topLeft[2] + z) + channel;
        copyValues(scratch, 2 * planeLength + y * outWidth, 1, target.data, at, channels, outWidth);
      }
    }
  }
}

/** The box must be all that the source touches. False if no kernel fits. */
export function reduceWithSimd(reduction: Reduction): boolean {
  const { source, box, factors, interpolation } = reduction;
  const filter = filterFor(interpolation, source.dtype);
  if (filter < 0 || factors.some((factor) => factor > 2)) return false;
  const whole = source.data.length === product(box.size) * product(factors) && source.channels === 1;
  (whole ? reduceWholeWindows : reducePlaneByPlane)(reduction, filter);
  return true;
}
