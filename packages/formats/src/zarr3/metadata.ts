import { DTYPES } from "@lamella/geometry";
import * as z from "zod";
import type { ArrayLayout } from "../arrays/chunked-array";
import { equalIndex } from "../arrays/region";

export const METADATA_KEY = "zarr.json";

const extents = z.array(z.int().positive());

const codec = z.preprocess(
  (value) => (typeof value === "string" ? { name: value } : value),
  z.looseObject({ name: z.string(), configuration: z.record(z.string(), z.unknown()).optional() }),
);
export type CodecMetadata = z.infer<typeof codec>;

export const shardingConfiguration = z.object({
  chunk_shape: extents,
  codecs: z.array(codec),
  index_codecs: z.array(codec),
  index_location: z.enum(["start", "end"]).default("end"),
});
export type ShardingConfiguration = z.infer<typeof shardingConfiguration>;

/** A float written as its bits, as in 0x7fc00000. */
const floatBits = z
  .string()
  .regex(/^0x([\da-f]{8}){1,2}$/i)
  .transform((text) => Buffer.from(text.slice(2), "hex"))
  .transform((bytes) => (bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE()))
  .transform((value) => (Number.isFinite(value) ? value : `${value}`));

export const arrayMetadata = z.looseObject({
  zarr_format: z.literal(3),
  node_type: z.literal("array"),
  shape: z.array(z.int().nonnegative()),
  // A boolean is a byte that is 0 or 1.
  data_type: z.preprocess((name) => (name === "bool" ? "uint8" : name), z.enum(DTYPES)),
  chunk_grid: z.object({ name: z.literal("regular"), configuration: z.object({ chunk_shape: extents }) }),
  chunk_key_encoding: z.object({
    name: z.enum(["default", "v2"]),
    configuration: z.object({ separator: z.enum(["/", "."]).optional() }).optional(),
  }),
  fill_value: z.union([z.number(), z.boolean(), z.enum(["NaN", "Infinity", "-Infinity"]), floatBits]),
  codecs: z.array(codec),
  dimension_names: z.array(z.string().nullable()).nullish(),
});
export type ArrayMetadata = z.infer<typeof arrayMetadata>;

export const nodeMetadata = z.discriminatedUnion("node_type", [
  arrayMetadata,
  z.looseObject({ node_type: z.literal("group"), attributes: z.record(z.string(), z.unknown()).optional() }),
]);

/** The chain of codecs that WEBKNOSSOS's Python library uses, so that every tool which reads its arrays reads these. */
export function metadataFor(layout: ArrayLayout): object {
  const bytes = { name: "bytes", configuration: { endian: "little" } };
  // Noise has no repeats to find, so higher levels make 8-bit images no smaller, and take twice as long.
  const level = layout.dtype === "uint8" ? 1 : 3;
  const codecs = [
    { name: "transpose", configuration: { order: layout.shape.map((_, axis) => axis).reverse() } },
    bytes,
    ...(layout.compressed ? [{ name: "zstd", configuration: { level, checksum: true } }] : []),
  ];
  const sharding = {
    chunk_shape: layout.chunkShape,
    codecs,
    index_codecs: [bytes, { name: "crc32c" }],
    index_location: "end",
  };
  return {
    zarr_format: 3,
    node_type: "array",
    shape: layout.shape,
    data_type: layout.dtype,
    chunk_grid: { name: "regular", configuration: { chunk_shape: layout.shardShape } },
    chunk_key_encoding: { name: "default", configuration: { separator: "/" } },
    fill_value: 0,
    codecs: equalIndex(layout.chunkShape, layout.shardShape)
      ? codecs
      : [{ name: "sharding_indexed", configuration: sharding }],
    dimension_names: layout.axisNames,
  };
}
