import { type Dtype, dtypeBytes, type VoxelArray, valuesOf } from "@lamella/geometry";
import { swapBytes } from "../arrays/block";

/** How the rows of a strip or tile are stored once they are decompressed. */
export interface RowFormat {
  readonly dtype: Dtype;
  readonly bits: number;
  /** Samples per pixel. */
  readonly samples: number;
  readonly width: number;
  readonly predictor: number;
  readonly littleEndian: boolean;
}

const DIFFERENCES = 2;
const FLOAT_DIFFERENCES = 3;

export const rowBytesOf = ({ width, samples, bits }: RowFormat): number => Math.ceil((width * samples * bits) / 8);

/** Samples of 1, 2 or 4 bits, as a byte each. */
function unpack(bytes: Uint8Array, format: RowFormat): Uint8Array {
  const [length, rowBytes, { bits }] = [format.width * format.samples, rowBytesOf(format), format];
  return new Uint8Array((bytes.length / rowBytes) * length).map((_, i) => {
    const bit = (i % length) * bits;
    return (bytes[Math.floor(i / length) * rowBytes + (bit >> 3)] >> (8 - bits - (bit & 7))) & ((1 << bits) - 1);
  });
}

/** Adds to each value of a row the one `step` before it. Sums wrap around, as the differences did. */
function accumulate(values: VoxelArray, rowLength: number, step: number): void {
  // Adding works alike for numbers and for bigints.
  const sums = values as Uint32Array;
  for (let row = 0; row < sums.length; row += rowLength) {
    for (let i = row + step; i < row + rowLength; i++) sums[i] += sums[i - step];
  }
}

/** A row holds the most significant byte of every value, then the next, and so on (Adobe's TIFF Technical Note 3). */
function joinBytePlanes(bytes: Uint8Array, rowBytes: number, width: number): Uint8Array {
  const count = rowBytes / width;
  return bytes.map((_, i) => {
    const inRow = i % rowBytes;
    return bytes[i - inRow + (width - 1 - (inRow % width)) * count + Math.floor(inRow / width)];
  });
}

/** May change `bytes`. */
export function decodeRows(bytes: Uint8Array, format: RowFormat): VoxelArray {
  const { dtype, bits, samples, predictor } = format;
  if (bits < 8) return unpack(bytes, format);
  if (predictor === FLOAT_DIFFERENCES) {
    accumulate(bytes, rowBytesOf(format), samples);
    return valuesOf(dtype, joinBytePlanes(bytes, rowBytesOf(format), dtypeBytes(dtype)));
  }
  const own = bytes.byteOffset % dtypeBytes(dtype) === 0 ? bytes : new Uint8Array(bytes);
  if (!format.littleEndian) swapBytes(own, dtypeBytes(dtype));
  if (predictor === DIFFERENCES) accumulate(valuesOf(`uint${bits}` as Dtype, own), format.width * samples, samples);
  return valuesOf(dtype, own);
}
