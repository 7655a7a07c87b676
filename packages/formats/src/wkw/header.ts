import { type Dtype, dtypeBytes } from "@lamella/geometry";
import { damaged } from "../errors";
import type { StoredFile } from "../stores/store";

export const HEADER_KEY = "header.wkw";
export const HEADER_BYTES = 16;

/** In the order of their numbers, from 1. */
const VOXEL_TYPES: readonly Dtype[] = [
  "uint8",
  "uint16",
  "uint32",
  "uint64",
  "float32",
  "float64",
  "int8",
  "int16",
  "int32",
  "int64",
];

/** LZ4 with high compression is decoded like LZ4. */
export const BLOCK_TYPE = { raw: 1, lz4: 2, lz4High: 3 };

export interface Header {
  /** In voxels. */
  readonly blockEdge: number;
  readonly blocksPerEdge: number;
  readonly blockType: number;
  readonly dtype: Dtype;
  readonly channels: number;
  /** Where the first block starts; 0 in header.wkw. */
  readonly dataOffset: number;
}

export async function readHeader(file: StoredFile, location: string): Promise<Header> {
  const bytes = Buffer.from(await file.read(0, HEADER_BYTES));
  const [sizes, blockType, voxelType, voxelBytes] = bytes.subarray(4);
  const dtype = VOXEL_TYPES[voxelType - 1];
  const channels = dtype && voxelBytes / dtypeBytes(dtype);
  const isKnown = Object.values(BLOCK_TYPE).includes(blockType) && Number.isInteger(channels) && channels > 0;
  if (bytes.toString("latin1", 0, 4) !== "WKW\x01" || !isKnown) throw damaged(location, "it has no valid WKW header");
  const dataOffset = Number(bytes.readBigUInt64LE(8));
  return { blockEdge: 2 ** (sizes & 15), blocksPerEdge: 2 ** (sizes >> 4), blockType, dtype, channels, dataOffset };
}

export function encodeHeader({ blockEdge, blocksPerEdge, blockType, dtype, channels, dataOffset }: Header): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.write("WKW\x01", "latin1");
  const sizes = Math.log2(blockEdge) | (Math.log2(blocksPerEdge) << 4);
  bytes.set([sizes, blockType, VOXEL_TYPES.indexOf(dtype) + 1, channels * dtypeBytes(dtype)], 4);
  bytes.writeBigUInt64LE(BigInt(dataOffset), 8);
  return bytes;
}
