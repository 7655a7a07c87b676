import type { Box } from "./box";
import { product } from "./vector";

const ARRAY_TYPES = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

/** The number type of one channel. */
export type Dtype = keyof typeof ARRAY_TYPES;
export const DTYPES = Object.keys(ARRAY_TYPES) as [Dtype, ...Dtype[]];

export type VoxelArray =
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | BigUint64Array
  | Int8Array
  | Int16Array
  | Int32Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/** The values of a box. In `data` the channel runs fastest, then x, y and z. */
export interface Voxels {
  /** In voxels of the mag that the values belong to. */
  readonly box: Box;
  readonly dtype: Dtype;
  readonly channels: number;
  readonly data: VoxelArray;
}

export const dtypeBytes = (dtype: Dtype): number => ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
export const isFloatDtype = (dtype: Dtype): boolean => dtype === "float32" || dtype === "float64";
export const isArrayOf = (dtype: Dtype, data: VoxelArray): boolean => data instanceof ARRAY_TYPES[dtype];

export const allocateValues = (dtype: Dtype, length: number): VoxelArray => new ARRAY_TYPES[dtype](length);

export const allocateVoxels = (box: Box, dtype: Dtype, channels = 1): Voxels => ({
  box,
  dtype,
  channels,
  data: allocateValues(dtype, product(box.size) * channels),
});

/** The same memory, as bytes. */
export const bytesOf = (data: VoxelArray): Uint8Array => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

/** Little-endian bytes as values. Shares their memory, unless they are not aligned. */
export function valuesOf(dtype: Dtype, bytes: Uint8Array): VoxelArray {
  const width = dtypeBytes(dtype);
  const aligned = bytes.byteOffset % width === 0 ? bytes : new Uint8Array(bytes);
  return new ARRAY_TYPES[dtype](aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.length / width);
}
