import { unzipSync } from "node:zlib";
import { valuesOf } from "@lamella/geometry";
import { LRUCache } from "lru-cache";
import { damaged } from "../errors";
import type { ByteRange } from "../stores/ranges";
import type { StoredFile } from "../stores/store";
import { murmurHash } from "./chunk-ids";
import type { Sharding } from "./info";

const MAX_INDEX_BYTES = 256 * 2 ** 20;
const ENTRY_BYTES = 24;

type MinishardIndex = ReadonlyMap<bigint, ByteRange>;

/** By file, version and minishard. The size counts chunks. */
const cache = new LRUCache<string, Promise<MinishardIndex>>({ maxSize: 500_000 });

/** The file of a chunk, and which of that file's indexes lists it. */
export function placeOf(id: bigint, sharding: Sharding): { key: string; minishard: number } {
  const shifted = id >> BigInt(sharding.preshift_bits);
  const hash = sharding.hash === "identity" ? shifted : murmurHash(shifted);
  const shard = BigInt.asUintN(sharding.shard_bits, hash >> BigInt(sharding.minishard_bits));
  return {
    key: `${shard.toString(16).padStart(Math.ceil(sharding.shard_bits / 4), "0")}.shard`,
    minishard: Number(BigInt.asUintN(sharding.minishard_bits, hash)),
  };
}

/** Also takes the zlib framing that some writers use where they declare gzip. */
export const unpack = (bytes: Uint8Array, encoding: Sharding["data_encoding"], limit: number): Uint8Array =>
  encoding === "gzip" ? unzipSync(bytes, { maxOutputLength: limit }) : bytes;

function parseIndex(bytes: Uint8Array, dataStart: number): MinishardIndex {
  if (bytes.length % ENTRY_BYTES !== 0) throw new Error("a minishard's index has the wrong length");
  const [table, count] = [valuesOf("uint64", bytes) as BigUint64Array, bytes.length / ENTRY_BYTES];
  const index = new Map<bigint, ByteRange>();
  // Ids and offsets are differences, which wrap around where they are negative.
  for (let i = 0, id = 0n, end = BigInt(dataStart); i < count; i++) {
    id = BigInt.asUintN(64, id + table[i]);
    const start = BigInt.asUintN(64, end + table[count + i]);
    end = start + table[2 * count + i];
    index.set(id, { offset: Number(start), length: Number(table[2 * count + i]) });
  }
  return index;
}

async function loadIndex(file: StoredFile, location: string, minishard: number, sharding: Sharding) {
  const dataStart = 16 * 2 ** sharding.minishard_bits;
  const [start, end] = Array.from(valuesOf("uint64", await file.read(16 * minishard, 16)) as BigUint64Array, Number);
  if (start === end) return new Map<bigint, ByteRange>();
  if (end < start || end - start > MAX_INDEX_BYTES) throw damaged(location, "its index is corrupt");
  const bytes = await file.read(dataStart + start, end - start);
  try {
    return parseIndex(unpack(bytes, sharding.minishard_index_encoding, MAX_INDEX_BYTES), dataStart);
  } catch (error) {
    throw damaged(location, error);
  }
}

export function minishardIndex(
  file: StoredFile,
  location: string,
  minishard: number,
  sharding: Sharding,
): Promise<MinishardIndex> {
  const key = `${location}@${file.version} ${minishard}`;
  const known = cache.get(key);
  if (known) return known;
  const loading = loadIndex(file, location, minishard, sharding);
  cache.set(key, loading, { size: 8 });
  loading.then(
    // The cache takes a new size only with a new value.
    (index) => cache.set(key, Promise.resolve(index), { size: 8 + index.size }),
    () => cache.delete(key),
  );
  return loading;
}
