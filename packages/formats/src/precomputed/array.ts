import { type Box, boxEnd, type Dtype, type Vec3 } from "@lamella/geometry";
import { type Block, copyBlock, isAllZero } from "../arrays/block";
import { chunkFileAccess } from "../arrays/chunk-files";
import { chunkLength } from "../arrays/chunk-values";
import type { ChunkedArray, ShardChange } from "../arrays/chunked-array";
import { decodeOnce } from "../arrays/decoded-chunks";
import { gridPosition, type Index, intersectRegions, type Region } from "../arrays/region";
import type { CodecKind } from "../codecs/codec";
import { gzipCodec } from "../codecs/gzip";
import { brotliCodec } from "../codecs/zlib";
import { zstdCodec } from "../codecs/zstd";
import { damaged, FormatError, messageOf } from "../errors";
import { isUrl, resolveStore } from "../stores";
import { type ByteStore, withFile } from "../stores/store";
import { chunkId } from "./chunk-ids";
import { type Encoding, encodingOf, planarBlock, planarStrides } from "./encodings";
import { INFO_KEY, type PrecomputedInfo, type PrecomputedScaleInfo, type Sharding } from "./info";
import { minishardIndex, placeOf, unpack } from "./shards";

/** CloudVolume adds these endings to the chunks that it compresses on a local disk. */
const WRAPPERS: Readonly<Record<string, CodecKind | undefined>> = {
  ".gz": gzipCodec,
  ".br": brotliCodec,
  ".zstd": zstdCodec,
};

export const boxOfScale = ({ voxel_offset, size }: PrecomputedScaleInfo): Box => ({
  topLeft: voxel_offset ?? [0, 0, 0],
  size,
});

/** One scale with the bounds that it had when it was opened. Its dimensions are c, x, y, z. */
export class ScaleArray implements Omit<ChunkedArray, "grow"> {
  readonly dtype: Dtype;
  readonly shape: Index;
  readonly offset: Index;
  readonly chunkShape: Index;
  readonly shardShape: Index;
  readonly chunkStrides: Index;
  readonly compressed: boolean;
  readonly fillValue = 0;
  readonly axisNames = ["c", "x", "y", "z"];
  readonly store: ByteStore;
  private readonly encoding: Encoding;
  private readonly files: ReturnType<typeof chunkFileAccess>;
  /** No encoding makes a chunk longer than this. */
  private readonly limit: number;

  constructor(
    volume: ByteStore,
    info: PrecomputedInfo,
    private readonly scale: PrecomputedScaleInfo,
  ) {
    this.dtype = info.data_type;
    this.shape = [info.num_channels, ...scale.size];
    this.offset = [0, ...boxOfScale(scale).topLeft];
    this.chunkShape = [info.num_channels, ...scale.chunk_sizes[0]];
    this.shardShape = this.chunkShape;
    this.chunkStrides = planarStrides(this.chunkShape);
    this.compressed = scale.encoding !== "raw";
    this.store = resolveStore(volume, `./${scale.key}`);
    this.limit = 3 * chunkLength(this.chunkShape, this.dtype, volume.locate(INFO_KEY)) + 2 ** 20;
    try {
      this.encoding = encodingOf(this.dtype, scale);
    } catch (cause) {
      throw new FormatError(`${volume.locate(INFO_KEY)}: ${messageOf(cause)}`, { cause });
    }
    this.files = chunkFileAccess(this.store, {
      dtype: this.dtype,
      endings: isUrl(this.store.location) ? ["", ".gz"] : [".gz", "", ".br", ".zstd"],
      keyOf: (chunk) => this.keyOf(chunk),
      decode: async (bytes, chunk, ending) => {
        const wrapper = await WRAPPERS[ending]?.create({});
        return this.encoding.decode(wrapper?.decode(bytes, this.limit) ?? bytes, this.cut(chunk));
      },
      encode: async (chunk, ending) => {
        const bytes = this.encode(chunk);
        return bytes && ((await WRAPPERS[ending]?.create({}))?.encode(bytes) ?? bytes);
      },
    });
  }

  async readChunks(chunk: Region, chunks: readonly Region[], visit: (chunk: Block) => void): Promise<void> {
    if (!this.scale.sharding) return this.files.readChunks(chunk, chunks, visit);
    const block = await this.readFromShard(chunk, this.scale.sharding);
    if (block) visit(block);
  }

  async updateShard(chunk: Region, change: ShardChange): Promise<void> {
    this.checkWritable();
    await this.files.updateShard(chunk, change);
  }

  checkWritable(): void {
    const { sharding, encoding } = this.scale;
    if (!sharding && this.encoding.encode) return;
    throw new FormatError(
      `${this.store.location} is read-only: precomputed data is written as raw or compressed_segmentation, and this is ${sharding ? "sharded" : encoding}`,
    );
  }

  private keyOf(chunk: Region): string {
    const { origin, shape } = this.cut(chunk);
    const spatial = (index: Index): Vec3 => [index[1], index[2], index[3]];
    const topLeft = spatial(origin.map((start, axis) => start + this.offset[axis]));
    return boxEnd({ topLeft, size: spatial(shape) })
      .map((end, axis) => `${topLeft[axis]}-${end}`)
      .join("_");
  }

  private cut(chunk: Region): Region {
    return intersectRegions(chunk, { origin: [0, 0, 0, 0], shape: this.shape });
  }

  private encode(chunk: Block): Uint8Array | undefined {
    const block = planarBlock(this.cut({ origin: chunk.origin, shape: this.chunkShape }), this.dtype);
    copyBlock(chunk, block);
    return isAllZero(block.data) ? undefined : this.encoding.encode?.(block);
  }

  private readFromShard(chunk: Region, sharding: Sharding): Promise<Block | undefined> {
    const gridShape = this.shape.map((extent, axis) => Math.ceil(extent / this.chunkShape[axis]));
    const id = chunkId(gridPosition(chunk), gridShape);
    const { key, minishard } = placeOf(id, sharding);
    const location = this.store.locate(key);
    return withFile(this.store, key, async (file) => {
      const range = (await minishardIndex(file, location, minishard, sharding)).get(id);
      if (!range) return undefined;
      return decodeOnce({ location, file, dtype: this.dtype }, chunk, async () => {
        if (range.length > this.limit) throw damaged(location, "its index is corrupt");
        const bytes = await file.read(range.offset, range.length);
        try {
          return await this.encoding.decode(unpack(bytes, sharding.data_encoding, this.limit), this.cut(chunk));
        } catch (error) {
          throw damaged(location, error);
        }
      });
    });
  }
}
