import { type Dtype, dtypeBytes, type VoxelArray, valuesOf } from "@lamella/geometry";
import { FormatError } from "../errors";
import { swapBytes } from "./block";
import { countOf, type Index } from "./region";

export const MAX_CHUNK_BYTES = 2 ** 30;

/** The decoded length of a chunk. `location` names the metadata that asks for it. */
export function chunkLength(shape: Index, dtype: Dtype, location: string): number {
  const length = countOf(shape) * dtypeBytes(dtype);
  if (length > MAX_CHUNK_BYTES)
    throw new FormatError(`${location}: chunks of shape ${shape} exceed the limit of 1 GiB`);
  return length;
}

/** Between big-endian and little-endian. Leaves `bytes` as they are. */
export function swapped(bytes: Uint8Array, dtype: Dtype): Uint8Array {
  const copy = new Uint8Array(bytes);
  swapBytes(copy, dtypeBytes(dtype));
  return copy;
}

/** Throws unless `bytes` hold exactly the values of `shape`. */
export function chunkValues(bytes: Uint8Array, shape: Index, dtype: Dtype, bigEndian = false): VoxelArray {
  const length = countOf(shape) * dtypeBytes(dtype);
  if (bytes.length !== length) throw new Error(`a chunk has ${bytes.length} bytes instead of ${length}`);
  return valuesOf(dtype, bigEndian ? swapped(bytes, dtype) : bytes);
}
