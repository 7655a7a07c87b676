import { DTYPES, type Dtype, dtypeBytes } from "@lamella/geometry";
import * as z from "zod";
import type { ArrayLayout } from "../arrays/chunked-array";

export const ARRAY_KEY = ".zarray";
export const ATTRIBUTES_KEY = ".zattrs";
export const GROUP_KEY = ".zgroup";

/** NumPy's name for a type, without the byte order. */
const codeOf = (dtype: Dtype): string => `${dtype[0]}${dtypeBytes(dtype)}`;

/** A boolean is a byte that is 0 or 1. */
export const dtypeOf = (name: string): Dtype | undefined =>
  DTYPES.find((dtype) => codeOf(dtype) === name.replace(/^[<>|=]/, "").replace("b1", "u1"));

const codec = z.looseObject({ id: z.string() });
export type CodecMetadata = z.infer<typeof codec>;

export const arrayMetadata = z
  .looseObject({
    zarr_format: z.literal([2, "2"]),
    shape: z.array(z.int().nonnegative()),
    chunks: z.array(z.int().positive()),
    dtype: z.string().refine(dtypeOf, "Expected integers, or floats of 32 or 64 bits"),
    order: z.enum(["C", "F"]),
    fill_value: z.union([z.number(), z.boolean(), z.enum(["NaN", "Infinity", "-Infinity"])]).nullish(),
    compressor: codec.nullish(),
    filters: z.array(codec).nullish(),
    dimension_separator: z.enum([".", "/"]).nullish(),
  })
  .refine(({ shape, chunks }) => shape.length === chunks.length, "shape and chunks differ in length");
export type ArrayMetadata = z.infer<typeof arrayMetadata>;

export const attributes = z.record(z.string(), z.unknown());

/** As WEBKNOSSOS's Python library writes it. */
export const metadataFor = ({ shape, chunkShape, dtype, compressed }: ArrayLayout): ArrayMetadata => ({
  zarr_format: 2,
  shape: [...shape],
  chunks: [...chunkShape],
  dtype: `${dtypeBytes(dtype) === 1 ? "|" : "<"}${codeOf(dtype)}`,
  order: "F",
  fill_value: 0,
  compressor: compressed ? { id: "zstd", level: 3 } : null,
  filters: null,
  dimension_separator: "/",
});
