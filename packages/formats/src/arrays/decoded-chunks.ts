import { isMainThread } from "node:worker_threads";
import { BUCKET_EDGE, type Dtype, dtypeBytes } from "@lamella/geometry";
import { LRUCache } from "lru-cache";
import type { StoredFile } from "../stores/store";
import type { Block } from "./block";
import { countOf, type Index, type Region } from "./region";

/** Worker threads are many, and they read whole chunks. */
const cache = new LRUCache<string, Promise<Block | undefined>>({ maxSize: (isMainThread ? 256 : 16) * 2 ** 20 });

export const fitsBucket = (shape: Index): boolean => shape.every((extent) => extent <= BUCKET_EDGE);

/**
 * Decodes a chunk once for all who ask. The viewer reads buckets, so a chunk of another shape, such as a whole plane,
 * is asked for many times in a row. Nobody may change the block.
 */
export function decodeOnce<Found extends Block | undefined>(
  source: { readonly location: string; readonly file: StoredFile; readonly dtype: Dtype },
  chunk: Region,
  decode: () => Promise<Found>,
): Promise<Found> {
  if (fitsBucket(chunk.shape)) return decode();
  const key = `${source.location}@${source.file.version} ${source.dtype} ${chunk.origin} ${chunk.shape}`;
  const known = cache.get(key) as Promise<Found> | undefined;
  if (known) return known;
  const decoding = decode();
  cache.set(key, decoding, { size: countOf(chunk.shape) * dtypeBytes(source.dtype) + 1024 });
  decoding.catch(() => cache.delete(key));
  return decoding;
}
