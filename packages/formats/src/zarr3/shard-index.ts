import { bytesOf, valuesOf } from "@lamella/geometry";
import { LRUCache } from "lru-cache";
import { stridesFor } from "../arrays/block";
import { countOf, equalIndex, type Index, type Region } from "../arrays/region";
import { damaged } from "../errors";
import type { ByteRange } from "../stores/ranges";
import type { StoredFile } from "../stores/store";
import { type ChunkCodec, chunkCodec } from "./chunk-codec";
import type { ShardingConfiguration } from "./metadata";

const ABSENT = 2n ** 64n - 1n;
const WORD = 2 ** 32;

/** By file and version, across all arrays. */
const cache = new LRUCache<string, Promise<Uint32Array>>({ maxSize: 128 * 2 ** 20 });

/** Finds a slot's bytes in the shard; undefined if that chunk is not stored. */
export type ShardIndex = (slot: number) => ByteRange | undefined;

/** The table, at one end of every shard, of an offset and a length per chunk. A chunk's place in it is its slot. */
export class ShardIndexFormat {
  readonly slots: number;
  private readonly slotStrides: Index;

  private constructor(
    private readonly chunksPerShard: Index,
    private readonly codec: ChunkCodec,
    readonly byteLength: number,
    readonly atStart: boolean,
  ) {
    this.slots = countOf(chunksPerShard);
    this.slotStrides = stridesFor(chunksPerShard, [...chunksPerShard.keys()]);
  }

  static async create(shardShape: Index, sharding: ShardingConfiguration): Promise<ShardIndexFormat> {
    const chunksPerShard = shardShape.map((extent, axis) => extent / sharding.chunk_shape[axis]);
    if (!chunksPerShard.every(Number.isInteger)) throw new Error("the shard shape is no multiple of the chunk shape");
    const shape = [...chunksPerShard, 2];
    const codec = await chunkCodec(sharding.index_codecs, "uint64", shape);
    if (!codec.encodedLength || !equalIndex(codec.strides, stridesFor(shape, [...shape.keys()]))) {
      throw new Error("a compressed or transposed shard index is not supported");
    }
    return new ShardIndexFormat(chunksPerShard, codec, codec.encodedLength, sharding.index_location === "start");
  }

  slotOf(chunk: Region): number {
    let slot = 0;
    for (let axis = 0; axis < chunk.origin.length; axis++) {
      slot += ((chunk.origin[axis] / chunk.shape[axis]) % this.chunksPerShard[axis]) * this.slotStrides[axis];
    }
    return slot;
  }

  encode(ranges: ReadonlyMap<number, ByteRange>): Uint8Array {
    const table = new BigUint64Array(this.slots * 2).fill(ABSENT);
    for (const [slot, { offset, length }] of ranges) table.set([BigInt(offset), BigInt(length)], slot * 2);
    return this.codec.encode(table);
  }

  async read(file: StoredFile, location: string): Promise<ShardIndex> {
    const key = `${location}@${file.version}`;
    let loading = cache.get(key);
    if (!loading) {
      loading = this.load(file, location);
      cache.set(key, loading, { size: this.byteLength + 512 });
      loading.catch(() => cache.delete(key));
    }
    const words = await loading;
    return (slot) => {
      if (words[slot * 4 + 1] === WORD - 1) return undefined;
      const offset = words[slot * 4] + words[slot * 4 + 1] * WORD;
      const length = words[slot * 4 + 2] + words[slot * 4 + 3] * WORD;
      if (offset + length > file.size) throw damaged(location, "its index points beyond its end");
      return { offset, length };
    };
  }

  private async load(file: StoredFile, location: string): Promise<Uint32Array> {
    if (file.size < this.byteLength) throw damaged(location, "it is shorter than its index");
    const bytes = await file.read(this.atStart ? 0 : file.size - this.byteLength, this.byteLength);
    try {
      return valuesOf("uint32", bytesOf(this.codec.decode(bytes))) as Uint32Array;
    } catch (error) {
      throw damaged(location, error);
    }
  }
}
