import { allocateValues, type Dtype } from "@lamella/geometry";
import { type Block, copyBlock, fillValues } from "./block";
import { cellsOf, countOf, type Index, indexOf, intersectRegions, type Region } from "./region";

export interface ArrayLayout {
  readonly shape: Index;
  readonly dtype: Dtype;
  /** The unit of compression. */
  readonly chunkShape: Index;
  /** What one file holds: a whole number of chunks. */
  readonly shardShape: Index;
  readonly compressed: boolean;
  readonly axisNames?: readonly (string | null)[];
}

/** Given a way to read what a shard holds now, yields the whole chunks that replace theirs. */
export type ShardChange = (readChunk: (chunk: Region) => Promise<Block | undefined>) => AsyncIterable<Block>;

/** What a format provides. `readBlock` and `writeRegion` build access to any region on it. */
export interface ChunkedArray extends ArrayLayout {
  /** The index of the first value, if that is not 0. The regions of shards and chunks count from there. */
  readonly offset?: Index;
  /** The value of whatever is not stored. */
  readonly fillValue: number;
  /** The strides of the blocks that `updateShard` takes. */
  readonly chunkStrides: Index;
  /** Passes those of `chunks` that are stored to `visit`, in any order. Their memory may be used again after. */
  readChunks(shard: Region, chunks: readonly Region[], visit: (chunk: Block) => void): Promise<void>;
  /** Whether `updateShard` is done with a block when it asks for the next, so that its memory can be used again. */
  readonly releasesBlocks?: boolean;
  /** Atomic, and safe beside other writers: `change` may be called more than once. */
  updateShard(shard: Region, change: ShardChange): Promise<void>;
  /** Makes the array reach up to `end` and, if it has an offset, down to `start`. */
  grow(end: Index, start?: Index): Promise<void>;
}

type FixedArray = Omit<ChunkedArray, "grow">;

/** `region`, counted from the array's offset or, with `sign` 1, from 0 again. */
const shifted = <R extends Region>({ offset }: FixedArray, region: R, sign = -1): R =>
  offset ? { ...region, origin: region.origin.map((start, axis) => start + sign * offset[axis]) } : region;

const CONCURRENT_SHARDS = 8;

const insideArray = (array: FixedArray, region: Region): Region =>
  intersectRegions(region, {
    origin: indexOf(array.shape.length, () => 0),
    shape: indexOf(array.shape.length, (axis) => array.shape[axis]),
  });

export const holdsRegion = (array: FixedArray, region: Region): boolean =>
  countOf(insideArray(array, shifted(array, region)).shape) === countOf(region.shape);

/** Passes the stored chunks that `wanted` touches to `visit`, in any order. Each is valid only during the call. */
export async function visitChunks(array: FixedArray, wanted: Region, visit: (chunk: Block) => void): Promise<void> {
  const region = insideArray(array, shifted(array, wanted));
  const shards = cellsOf(region, array.shardShape);
  const readShards = async (): Promise<void> => {
    for (const shard of shards) {
      const chunks = [...cellsOf(intersectRegions(region, shard), array.chunkShape)];
      await array.readChunks(shard, chunks, (chunk) => visit(shifted(array, chunk, 1)));
    }
  };
  await Promise.all(Array.from({ length: CONCURRENT_SHARDS }, readShards));
}

/** Reads `target`, or its part `within`. It starts as zeros, and may reach beyond the array. */
export async function readBlock(array: FixedArray, target: Block, within: Region = target): Promise<void> {
  if (array.fillValue !== 0) {
    const data = allocateValues(array.dtype, 1);
    fillValues(data, array.fillValue);
    copyBlock({ ...within, strides: within.shape.map(() => 0), data }, target);
  }
  const region = shifted(array, insideArray(array, shifted(array, within)), 1);
  await visitChunks(array, region, (chunk) => copyBlock(chunk, target, region));
}

/**
 * Writes `region` one tile at a time, so memory depends on `tileShape`, a multiple of the chunk shape, and not on the
 * size of the region or of a shard. `valuesOf` returns a block that covers the tile.
 */
export async function writeRegion(
  array: FixedArray,
  written: Region,
  valuesOf: (tile: Region) => Block | Promise<Block>,
  tileShape: Index = array.shardShape,
): Promise<void> {
  const region = shifted(array, written);
  const { chunkShape, chunkStrides: strides, dtype } = array;
  if (!holdsRegion(array, written)) {
    throw new RangeError(`The region at ${region.origin} of shape ${region.shape} leaves the array's ${array.shape}`);
  }
  const reused = array.releasesBlocks ? allocateValues(dtype, countOf(chunkShape)) : undefined;
  for (const shard of cellsOf(region, array.shardShape)) {
    const part = intersectRegions(region, shard);
    await array.updateShard(shard, async function* (readChunk) {
      for (const cell of cellsOf(part, tileShape)) {
        const tile = intersectRegions(part, cell);
        const values = shifted(array, await valuesOf(shifted(array, tile, 1)));
        for (const chunk of cellsOf(tile, chunkShape)) {
          const data = reused ?? allocateValues(dtype, countOf(chunkShape));
          const block = { origin: chunk.origin, shape: chunk.shape, strides, data };
          if (countOf(intersectRegions(chunk, tile).shape) < data.length) {
            const stored = await readChunk(chunk);
            if (stored) copyBlock(stored, block);
            else fillValues(data, array.fillValue);
          }
          copyBlock(values, block, tile);
          yield block;
        }
      }
    });
  }
}
