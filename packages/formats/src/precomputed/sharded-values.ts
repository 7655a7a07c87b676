// Values by 64-bit id in Neuroglancer's sharded format, as meshes and the segment index keep them.
import { gzipSync } from "node:zlib";
import { bytesOf } from "@lamella/geometry";
import { damaged } from "../errors";
import { type ByteStore, withFile } from "../stores/store";
import type { Sharding } from "./info";
import { minishardIndex, placeOf, unpack } from "./shards";

const MAX_VALUE_BYTES = 2 ** 30;

export interface ShardedValue {
  readonly bytes: Uint8Array;
  /** The shard's file, its version, and where the stored value starts in it. */
  readonly key: string;
  readonly version: string;
  readonly offset: number;
}

export interface ShardEntry {
  readonly id: bigint;
  readonly bytes: Uint8Array;
  /** Stored right before the value, as a mesh's fragments are before its manifest. */
  readonly before?: readonly Uint8Array[];
}

const unsigned = (id: bigint): bigint => BigInt.asUintN(64, id);

export const shardKeyOf = (id: bigint, sharding: Sharding): string => placeOf(unsigned(id), sharding).key;

/** Undefined if there is none. A negative id counts as its two's complement. */
export function readSharded(store: ByteStore, sharding: Sharding, id: bigint): Promise<ShardedValue | undefined> {
  const { key, minishard } = placeOf(unsigned(id), sharding);
  return withFile(store, key, async (file) => {
    const range = (await minishardIndex(file, store.locate(key), minishard, sharding)).get(unsigned(id));
    if (!range) return undefined;
    if (range.length > MAX_VALUE_BYTES) throw damaged(store.locate(key), "its index is corrupt");
    const stored = await file.read(range.offset, range.length);
    try {
      const bytes = unpack(stored, sharding.data_encoding, MAX_VALUE_BYTES);
      return { bytes, key, version: file.version, offset: range.offset };
    } catch (error) {
      throw damaged(store.locate(key), error);
    }
  });
}

const pack = (bytes: Uint8Array, encoding: Sharding["data_encoding"]): Uint8Array =>
  encoding === "gzip" ? gzipSync(bytes) : bytes;

/** Writes one shard whole. All of `entries` belong in it. */
export async function writeShard(store: ByteStore, sharding: Sharding, entries: readonly ShardEntry[]): Promise<void> {
  if (entries.length === 0) return;
  const minishards = Array.from({ length: 2 ** sharding.minishard_bits }, (): ShardEntry[] => []);
  for (const entry of entries.toSorted((a, b) => Number(unsigned(a.id) - unsigned(b.id)))) {
    minishards[placeOf(unsigned(entry.id), sharding).minishard].push(entry);
  }
  const ranges = new BigUint64Array(2 * minishards.length);
  const parts = [bytesOf(ranges)];
  let offset = 0;
  const append = (bytes: Uint8Array): void => {
    parts.push(bytes);
    offset += bytes.length;
  };
  for (const [minishard, listed] of minishards.entries()) {
    const table = new BigUint64Array(3 * listed.length);
    let end = 0;
    for (const [i, { id, bytes, before = [] }] of listed.entries()) {
      for (const part of before) append(part);
      const stored = pack(bytes, sharding.data_encoding);
      table[i] = id - (listed[i - 1]?.id ?? 0n);
      table[listed.length + i] = BigInt(offset - end);
      table[2 * listed.length + i] = BigInt(stored.length);
      append(stored);
      end = offset;
    }
    ranges[2 * minishard] = BigInt(offset);
    if (listed.length > 0) append(pack(bytesOf(table), sharding.minishard_index_encoding));
    ranges[2 * minishard + 1] = BigInt(offset);
  }
  await store.update(shardKeyOf(entries[0].id, sharding), () => parts);
}
