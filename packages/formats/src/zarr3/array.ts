import type { Dtype } from "@lamella/geometry";
import { type Block, isAllZero } from "../arrays/block";
import type { ChunkedArray, ShardChange } from "../arrays/chunked-array";
import { decodeOnce, fitsBucket } from "../arrays/decoded-chunks";
import { gridPosition, type Index, type Region } from "../arrays/region";
import { damaged, FormatError, messageOf } from "../errors";
import { updateJson } from "../json";
import { type ByteRange, readRanges, visitRanges } from "../stores/ranges";
import { type ByteStore, type StoredFile, withFile } from "../stores/store";
import { type ChunkCodec, chunkCodec } from "./chunk-codec";
import { type ArrayMetadata, METADATA_KEY, nodeMetadata, shardingConfiguration } from "./metadata";
import { type ShardIndex, ShardIndexFormat } from "./shard-index";

/** Without sharding, a file is treated as a shard with one slot and no index. */
export class Zarr3Array implements ChunkedArray {
  shape: Index;
  readonly dtype: Dtype;
  readonly shardShape: Index;
  readonly chunkStrides: Index;
  readonly compressed: boolean;
  readonly fillValue: number;
  readonly releasesBlocks = true;
  readonly axisNames?: readonly (string | null)[];

  private constructor(
    private readonly store: ByteStore,
    private readonly metadata: ArrayMetadata,
    readonly chunkShape: Index,
    private readonly codec: ChunkCodec,
    private readonly indexFormat?: ShardIndexFormat,
  ) {
    this.shape = metadata.shape;
    this.dtype = metadata.data_type;
    this.shardShape = metadata.chunk_grid.configuration.chunk_shape;
    this.chunkStrides = codec.strides;
    this.compressed = codec.encodedLength === undefined;
    this.fillValue = Number(metadata.fill_value);
    this.axisNames = metadata.dimension_names ?? undefined;
  }

  static async from(store: ByteStore, metadata: ArrayMetadata): Promise<Zarr3Array> {
    const { codecs, data_type: dtype } = metadata;
    const fileShape = metadata.chunk_grid.configuration.chunk_shape;
    try {
      if (fileShape.length !== metadata.shape.length) throw new Error("shape and chunk_shape differ in length");
      if (codecs.length !== 1 || codecs[0].name !== "sharding_indexed") {
        return new Zarr3Array(store, metadata, fileShape, await chunkCodec(codecs, dtype, fileShape));
      }
      const sharding = shardingConfiguration.safeParse(codecs[0].configuration).data;
      if (!sharding) throw new Error("the configuration of sharding_indexed is not valid");
      const codec = await chunkCodec(sharding.codecs, dtype, sharding.chunk_shape);
      const indexFormat = await ShardIndexFormat.create(fileShape, sharding);
      return new Zarr3Array(store, metadata, sharding.chunk_shape, codec, indexFormat);
    } catch (cause) {
      throw new FormatError(`${store.locate(METADATA_KEY)}: ${messageOf(cause)}`, { cause });
    }
  }

  async readChunks(shard: Region, chunks: readonly Region[], visit: (chunk: Block) => void): Promise<void> {
    const key = this.keyOf(shard);
    const location = this.store.locate(key);
    await withFile(this.store, key, async (file) => {
      if (chunks.length > 1 || fitsBucket(this.chunkShape)) return this.visitChunks(file, location, chunks, visit);
      const block = await decodeOnce({ location, file, dtype: this.dtype }, chunks[0], async () => {
        const copies: Block[] = [];
        await this.visitChunks(file, location, chunks, (chunk) => copies.push({ ...chunk, data: chunk.data.slice() }));
        return copies.at(0);
      });
      if (block) visit(block);
    });
  }

  updateShard(shard: Region, change: ShardChange): Promise<void> {
    const key = this.keyOf(shard);
    return this.store.update(key, (file) => this.layOut(this.changedChunks(file, this.store.locate(key), change)));
  }

  async grow(shape: Index): Promise<void> {
    if (shape.every((extent, axis) => extent <= this.shape[axis])) return;
    await updateJson(this.store, METADATA_KEY, nodeMetadata, (stored) => {
      const current = stored?.node_type === "array" ? stored : this.metadata;
      return { ...current, shape: shape.map((extent, axis) => Math.max(extent, current.shape[axis])) };
    });
    this.shape = shape.map((extent, axis) => Math.max(extent, this.shape[axis]));
  }

  private keyOf(shard: Region): string {
    const { name, configuration } = this.metadata.chunk_key_encoding;
    const position = gridPosition(shard);
    return name === "v2"
      ? position.join(configuration?.separator ?? ".")
      : ["c", ...position].join(configuration?.separator ?? "/");
  }

  private async indexOf(file: StoredFile, location: string): Promise<ShardIndex> {
    return this.indexFormat?.read(file, location) ?? (() => ({ offset: 0, length: file.size }));
  }

  private async visitChunks(
    file: StoredFile,
    location: string,
    chunks: readonly Region[],
    visit: (chunk: Block) => void,
  ): Promise<void> {
    const stored = this.rangesOf(chunks, await this.indexOf(file, location));
    await visitRanges(file, stored, ({ chunk }, bytes) => visit(this.decode(chunk, bytes, location)));
  }

  private rangesOf(chunks: readonly Region[], index: ShardIndex): (ByteRange & { chunk: Region })[] {
    const stored = [];
    for (let i = 0; i < chunks.length; i++) {
      const range = index(this.indexFormat?.slotOf(chunks[i]) ?? 0);
      if (range) stored.push({ offset: range.offset, length: range.length, chunk: chunks[i] });
    }
    return stored;
  }

  private decode(chunk: Region, bytes: Uint8Array, location: string): Block {
    try {
      return {
        origin: chunk.origin,
        shape: chunk.shape,
        strides: this.chunkStrides,
        data: this.codec.decode(bytes, true),
      };
    } catch (error) {
      throw damaged(location, error);
    }
  }

  /** The slot and bytes of every chunk of the new shard. Unchanged ones are copied without decoding. */
  private async *changedChunks(
    file: StoredFile | undefined,
    location: string,
    change: ShardChange,
  ): AsyncGenerator<readonly [number, Uint8Array]> {
    const readChunk = async (chunk: Region): Promise<Block | undefined> => {
      const found: Block[] = [];
      if (file)
        await this.visitChunks(file, location, [chunk], (block) => found.push({ ...block, data: block.data.slice() }));
      return found[0];
    };
    const replaced = new Set<number>();
    for await (const chunk of change(readChunk)) {
      const slot = this.indexFormat?.slotOf(chunk) ?? 0;
      replaced.add(slot);
      if (this.fillValue === 0 && isAllZero(chunk.data)) continue;
      const bytes = this.codec.encode(chunk.data);
      yield [slot, bytes.buffer === chunk.data.buffer ? bytes.slice() : bytes];
    }
    const slots = this.indexFormat?.slots ?? 1;
    if (!file || replaced.size === slots) return;
    const index = await this.indexOf(file, location);
    const kept: (ByteRange & { slot: number })[] = [];
    for (let slot = 0; slot < slots; slot++) {
      const range = replaced.has(slot) ? undefined : index(slot);
      if (range) kept.push({ ...range, slot });
    }
    for await (const batch of readRanges(file, kept)) for (const [{ slot }, bytes] of batch) yield [slot, bytes];
  }

  private async *layOut(chunks: AsyncIterable<readonly [number, Uint8Array]>): AsyncGenerator<Uint8Array> {
    const format = this.indexFormat;
    const ranges = new Map<number, ByteRange>();
    // An index at the start is known only after the last chunk, so the chunks wait in memory.
    const held: Uint8Array[] = [];
    let offset = format?.atStart ? format.byteLength : 0;
    for await (const [slot, bytes] of chunks) {
      ranges.set(slot, { offset, length: bytes.length });
      offset += bytes.length;
      if (format?.atStart) held.push(bytes);
      else yield bytes;
    }
    if (format && ranges.size > 0) yield format.encode(ranges);
    yield* held;
  }
}
