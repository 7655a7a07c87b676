import { bytesOf, type Dtype } from "@lamella/geometry";
import { type Block, isAllZero, stridesFor } from "../arrays/block";
import { chunkLength, chunkValues } from "../arrays/chunk-values";
import type { ChunkedArray, ShardChange } from "../arrays/chunked-array";
import { gridPosition, type Index, type Region } from "../arrays/region";
import type { Codec } from "../codecs/codec";
import { damaged, FormatError } from "../errors";
import { type ByteStore, withFile } from "../stores/store";
import { blockLength, Cube, layOutCube, slotOf } from "./cube";
import { BLOCK_TYPE, HEADER_KEY, type Header } from "./header";

/** WKW has no bounds. */
const EXTENT = 2 ** 31;
const MAX_BLOCKS_PER_EDGE = 128;

const cube = (channels: number, edge: number): Index => [channels, edge, edge, edge];

function keyOf(shard: Region): string {
  const [, x, y, z] = gridPosition(shard);
  return `z${z}/y${y}/x${x}.wkw`;
}

/** Its dimensions are c, x, y, z. A block is a chunk, and a file a shard. */
export class WkwArray implements ChunkedArray {
  readonly dtype: Dtype;
  readonly shape: Index;
  readonly chunkShape: Index;
  readonly shardShape: Index;
  readonly chunkStrides: Index;
  readonly compressed: boolean;
  readonly fillValue = 0;
  readonly axisNames = ["c", "x", "y", "z"];

  constructor(
    private readonly store: ByteStore,
    private readonly header: Header,
    private readonly lz4: Codec,
  ) {
    const { dtype, channels, blockEdge, blocksPerEdge } = header;
    this.dtype = dtype;
    this.shape = cube(channels, EXTENT);
    this.chunkShape = cube(channels, blockEdge);
    this.shardShape = cube(channels, blockEdge * blocksPerEdge);
    this.chunkStrides = stridesFor(this.chunkShape, [3, 2, 1, 0]);
    this.compressed = header.blockType !== BLOCK_TYPE.raw;
    chunkLength(this.chunkShape, dtype, store.locate(HEADER_KEY));
    if (blocksPerEdge > MAX_BLOCKS_PER_EDGE) {
      throw new FormatError(`${store.locate(HEADER_KEY)}: files exceed the limit of ${MAX_BLOCKS_PER_EDGE}³ blocks`);
    }
  }

  async readChunks(shard: Region, chunks: readonly Region[], visit: (chunk: Block) => void): Promise<void> {
    const location = this.store.locate(keyOf(shard));
    await withFile(this.store, keyOf(shard), async (file) =>
      this.visitChunks(await Cube.open(file, location, this.header), location, chunks, visit),
    );
  }

  updateShard(shard: Region, change: ShardChange): Promise<void> {
    const location = this.store.locate(keyOf(shard));
    const rewrite = (stored?: Cube) => this.rewrite(stored, location, change);
    const { header } = this;
    return this.store.update(keyOf(shard), async function* (file) {
      yield* await rewrite(file && (await Cube.open(file, location, header)));
    });
  }

  async grow(): Promise<void> {}

  private slotOf(chunk: Region): number {
    return slotOf(gridPosition(chunk).slice(1), this.header);
  }

  private async visitChunks(stored: Cube, location: string, chunks: readonly Region[], visit: (chunk: Block) => void) {
    const bySlot = new Map(chunks.map((chunk) => [this.slotOf(chunk), chunk]));
    const decode = (bytes: Uint8Array): Block["data"] => {
      try {
        const isRaw = stored.header.blockType === BLOCK_TYPE.raw;
        return chunkValues(
          isRaw ? bytes : this.lz4.decode(bytes, blockLength(this.header)),
          this.chunkShape,
          this.dtype,
        );
      } catch (error) {
        throw damaged(location, error);
      }
    };
    for await (const [slot, bytes] of stored.blocks([...bySlot.keys()])) {
      visit({ ...(bySlot.get(slot) as Region), strides: this.chunkStrides, data: decode(bytes) });
    }
  }

  /** Blocks are stored in another order than they come in, so the file's encoded blocks wait in memory. */
  private async rewrite(
    stored: Cube | undefined,
    location: string,
    change: ShardChange,
  ): Promise<Iterable<Uint8Array>> {
    const header = stored?.header ?? this.header;
    const encode = (bytes: Uint8Array): Uint8Array =>
      new Uint8Array(header.blockType === BLOCK_TYPE.raw ? bytes : this.lz4.encode(bytes));
    const readChunk = async (chunk: Region): Promise<Block | undefined> => {
      const found: Block[] = [];
      if (stored) await this.visitChunks(stored, location, [chunk], (block) => found.push(block));
      return found[0];
    };
    const empty = encode(new Uint8Array(blockLength(header)));
    const blocks = new Map<number, Uint8Array>();
    const untouched = new Set(Array(stored ? header.blocksPerEdge ** 3 : 0).keys());
    for await (const chunk of change(readChunk)) {
      untouched.delete(this.slotOf(chunk));
      if (!isAllZero(chunk.data)) blocks.set(this.slotOf(chunk), encode(bytesOf(chunk.data)));
    }
    for await (const [slot, bytes] of stored?.blocks([...untouched]) ?? []) {
      if (Buffer.compare(bytes, empty) !== 0) blocks.set(slot, bytes);
    }
    return blocks.size > 0 ? layOutCube(header, blocks, empty) : [];
  }
}
