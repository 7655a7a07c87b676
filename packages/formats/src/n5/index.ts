import { DTYPES, type Dtype } from "@lamella/geometry";
import * as z from "zod";
import { type Block, stridesFor } from "../arrays/block";
import { chunkFileAccess } from "../arrays/chunk-files";
import { chunkLength, chunkValues } from "../arrays/chunk-values";
import type { ChunkedArray } from "../arrays/chunked-array";
import type { ArrayFormat } from "../arrays/format";
import { gridPosition, type Index, type Region } from "../arrays/region";
import { FormatError } from "../errors";
import { readJson } from "../json";
import type { ByteStore } from "../stores/store";
import { type Decompress, decompressorFor } from "./compression";

export const N5_ATTRIBUTES_KEY = "attributes.json";

/** A group has no `dimensions`, or only repeats those of its finest scale. */
const nodeAttributes = z.object({
  dimensions: z.array(z.int().nonnegative()).optional(),
  blockSize: z.array(z.int().positive()).optional(),
  dataType: z.enum(DTYPES).optional(),
  compression: z.object({ type: z.string() }).optional(),
  /** Before version 1. */
  compressionType: z.string().optional(),
});

const firstFastest = (shape: Index): Index => stridesFor(shape, [...shape.keys()].reverse());

function refuseWrite(store: ByteStore): never {
  throw new FormatError(`${store.location} cannot be written: N5 is read-only. Use zarr3, zarr2, wkw or precomputed`);
}

/** A block at the edge may be cut short or padded, so its header states its shape. */
async function decodeBlock(
  bytes: Uint8Array,
  chunk: Region,
  { dtype, shape: arrayShape }: { dtype: Dtype; shape: Index },
  decompress: Decompress,
): Promise<Block> {
  const header = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const rank = chunk.shape.length;
  if (bytes.length < 4 + 4 * rank) throw new Error("it is shorter than its header");
  const mode = header.readUInt16BE(0);
  const shape = chunk.shape.map((_, axis) => header.readUInt32BE(4 + 4 * axis));
  const fits = shape.every(
    (extent, axis) =>
      extent <= chunk.shape[axis] && extent >= Math.min(chunk.shape[axis], arrayShape[axis] - chunk.origin[axis]),
  );
  if (mode > 1 || header.readUInt16BE(2) !== rank || !fits) throw new Error("its header does not fit the array");
  // Mode 1 adds the number of values.
  const values = await decompress(bytes.subarray(4 + 4 * (rank + mode)), chunkLength(shape, dtype, ""));
  return { origin: chunk.origin, shape, strides: firstFastest(shape), data: chunkValues(values, shape, dtype, true) };
}

async function open(store: ByteStore): Promise<ChunkedArray | undefined> {
  const attributes = await readJson(store, N5_ATTRIBUTES_KEY, nodeAttributes);
  const { dimensions: shape, blockSize: chunkShape, dataType: dtype, compression, compressionType } = attributes ?? {};
  if (!shape || !chunkShape || !dtype) return undefined;
  const location = store.locate(N5_ATTRIBUTES_KEY);
  if (shape.length !== chunkShape.length)
    throw new FormatError(`${location}: dimensions and blockSize differ in length`);
  chunkLength(chunkShape, dtype, location);
  const type = compression?.type ?? compressionType ?? "raw";
  const decompress = await decompressorFor(type);
  if (!decompress) throw new FormatError(`${location}: the compression "${type}" is not supported`);
  const { readChunks } = chunkFileAccess(store, {
    dtype,
    keyOf: (chunk) => gridPosition(chunk).join("/"),
    decode: (bytes, chunk) => decodeBlock(bytes, chunk, { dtype, shape }, decompress),
    encode: () => refuseWrite(store),
  });
  return {
    shape,
    dtype,
    chunkShape,
    shardShape: chunkShape,
    chunkStrides: firstFastest(chunkShape),
    compressed: type !== "raw",
    fillValue: 0,
    readChunks,
    updateShard: async () => refuseWrite(store),
    grow: async () => refuseWrite(store),
  };
}

export const n5: ArrayFormat = {
  name: "n5",
  readOnly: true,
  open,
  create: async (store) => refuseWrite(store),
  describeDataset: async (store) => refuseWrite(store),
  describeLayer: async (store) => refuseWrite(store),
};
