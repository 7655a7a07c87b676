import { type Dtype, dtypeBytes, type Vec3, type VoxelArray, type Voxels, valuesOf } from "@lamella/geometry";
import type { Interpolation, Value } from "./interpolation";
import { loadKernels, SCRATCH } from "./wasm";

/** In the order of `reducePlane` in assembly/reduce.ts. The mode only compares, so it ignores the sign. */
const KERNELS: readonly (readonly [Interpolation, ...Dtype[]])[] = [
  ["median", "uint8"],
  ["median", "int8"],
  ["median", "uint16"],
  ["median", "int16"],
  ["median", "uint32"],
  ["median", "int32"],
  ["median", "float32"],
  ["mode", "uint8", "int8"],
  ["mode", "uint16", "int16"],
  ["mode", "uint32", "int32"],
  ["mode", "uint64", "int64"],
];

const OVERRUN_BYTES = 32;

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

/**
 * Works one plane and channel at a time, which stays in the cache. A window that the source's edge cuts is filled up
 * with copies of the voxels it has, which changes neither median nor mode. False if no kernel fits.
 */
export function reduceWithSimd(source: Voxels, target: Voxels, factors: Vec3, interpolation: Interpolation): boolean {
  const { dtype, channels } = source;
  const kernel = KERNELS.findIndex(([name, ...dtypes]) => name === interpolation && dtypes.includes(dtype));
  if (kernel < 0 || factors.some((factor) => factor > 2)) return false;

  const [fx, fy, fz] = factors;
  const [width, height, depth] = source.box.size;
  const [outWidth, outHeight, outDepth] = target.box.size;
  const [left, top, front] = source.box.topLeft.map((start, axis) => start - target.box.topLeft[axis] * factors[axis]);
  const [rowLength, outLength] = [outWidth * fx, outWidth * outHeight];
  const planeLength = rowLength * outHeight * fy;
  const planeBytes = planeLength * dtypeBytes(dtype);
  const { kernels, heap } = loadKernels(3 * planeBytes + OVERRUN_BYTES);
  const scratch = valuesOf(dtype, heap.subarray(SCRATCH, SCRATCH + 3 * planeBytes));

  const loadPlane = (z: number, channel: number, at: number): void => {
    const start = z * height * width * channels + channel;
    if (planeLength === width * height) {
      copyValues(source.data, start, channels, scratch, at, 1, planeLength);
      return;
    }
    for (let y = 0, row = at; y < outHeight * fy; y++, row += rowLength) {
      copyValues(
        source.data,
        start + clamp(y - top, height) * width * channels,
        channels,
        scratch,
        row + left,
        1,
        width,
      );
      scratch[row] = scratch[row + left];
      scratch[row + rowLength - 1] = scratch[row + left + width - 1];
    }
  };

  for (let z = 0; z < outDepth; z++) {
    const [near, far] = [clamp(z * fz - front, depth), clamp(z * fz + fz - 1 - front, depth)];
    for (let channel = 0; channel < channels; channel++) {
      loadPlane(near, channel, 0);
      if (far !== near) loadPlane(far, channel, planeLength);
      kernels.reducePlane(
        kernel,
        SCRATCH,
        far === near ? 0 : planeBytes,
        SCRATCH + 2 * planeBytes,
        outWidth,
        outHeight,
        fx,
        fy,
      );
      copyValues(scratch, 2 * planeLength, 1, target.data, z * outLength * channels + channel, channels, outLength);
    }
  }
  return true;
}
