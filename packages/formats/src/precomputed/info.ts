import { DTYPES } from "@lamella/geometry";
import * as z from "zod";
import { FormatError } from "../errors";
import { readJson, updateJson } from "../json";
import type { ByteStore } from "../stores/store";

export const INFO_KEY = "info";

const triple = <T extends z.ZodType>(item: T) => z.tuple([item, item, item]).readonly();
const lowerCase = z.string().toLowerCase();
const bits = z.int().min(0).max(64);
const shardEncoding = z.enum(["raw", "gzip"]).optional();

export const shardingSchema = z.looseObject({
  hash: z.enum(["identity", "murmurhash3_x86_128"]),
  preshift_bits: bits,
  minishard_bits: bits.max(32),
  shard_bits: bits,
  minishard_index_encoding: shardEncoding,
  data_encoding: shardEncoding,
});

const scale = z.looseObject({
  /** The scale's folder, relative to the `info` file. */
  key: z.string().min(1),
  size: triple(z.int().nonnegative()),
  /** In nanometres. */
  resolution: triple(z.number().positive()),
  voxel_offset: triple(z.int()).optional(),
  chunk_sizes: z.array(triple(z.int().positive())).min(1),
  encoding: lowerCase,
  compressed_segmentation_block_size: triple(z.int().positive().max(1024)).optional(),
  sharding: shardingSchema.nullish(),
});

/** A Neuroglancer volume's `info` file. It fills in no defaults and keeps fields that are not listed. */
export const precomputedInfo = z.looseObject({
  "@type": z.literal("neuroglancer_multiscale_volume").optional(),
  type: z.enum(["image", "segmentation"]),
  data_type: lowerCase.pipe(z.enum(DTYPES)),
  num_channels: z.int().positive(),
  scales: z.array(scale),
});

export type PrecomputedInfo = z.infer<typeof precomputedInfo>;
export type PrecomputedScaleInfo = z.infer<typeof scale>;
export type Sharding = z.infer<typeof shardingSchema>;

/** Undefined if the store has no `info`. */
export const readPrecomputedInfo = (store: ByteStore): Promise<PrecomputedInfo | undefined> =>
  readJson(store, INFO_KEY, precomputedInfo);

/** Applies `change` to what is stored now, so that parallel writers keep each other's scales. It may run twice. */
export async function updatePrecomputedInfo(
  store: ByteStore,
  change: (current: PrecomputedInfo | undefined) => PrecomputedInfo,
): Promise<PrecomputedInfo> {
  const results: PrecomputedInfo[] = [];
  await updateJson(store, INFO_KEY, precomputedInfo, (current) => {
    const { data, error } = precomputedInfo.safeParse(change(current));
    if (error) {
      const [{ path, message }] = error.issues;
      throw new FormatError(`${store.locate(INFO_KEY)} cannot be written: ${path.join(".")}: ${message}`);
    }
    results.unshift(data);
    return data;
  });
  return results[0];
}
