import type { Dtype } from "@lamella/geometry";
import { damaged } from "../errors";
import { type ByteStore, readAll, type StoredFile, withFile } from "../stores/store";
import type { Block } from "./block";
import type { ChunkedArray } from "./chunked-array";
import { decodeOnce } from "./decoded-chunks";
import type { Region } from "./region";

/** A format that keeps each chunk in a file of its own. */
export interface ChunkFiles {
  readonly dtype: Dtype;
  keyOf(chunk: Region): string;
  /** The endings with which a chunk's key is tried, in order. A new file gets none. */
  readonly endings?: readonly string[];
  /** The block may be smaller than the chunk at the array's edge. */
  decode(bytes: Uint8Array, chunk: Region, ending: string): Block | Promise<Block>;
  /** Undefined for a chunk that need not be stored. */
  encode(chunk: Block, ending: string): Uint8Array | undefined | Promise<Uint8Array | undefined>;
}

export function chunkFileAccess(store: ByteStore, files: ChunkFiles): Pick<ChunkedArray, "readChunks" | "updateShard"> {
  const { dtype, endings = [""] } = files;

  function decode(file: StoredFile, chunk: Region, ending: string): Promise<Block> {
    const location = store.locate(files.keyOf(chunk) + ending);
    return decodeOnce({ location, file, dtype }, chunk, async () => {
      const bytes = await readAll(file);
      try {
        return await files.decode(bytes, chunk, ending);
      } catch (error) {
        throw damaged(location, error);
      }
    });
  }

  async function find<T>(chunk: Region, use: (file: StoredFile, ending: string) => Promise<T>): Promise<T | undefined> {
    for (const ending of endings) {
      const found = await withFile(store, files.keyOf(chunk) + ending, (file) => use(file, ending));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  return {
    async readChunks(chunk, _chunks, visit) {
      const block = await find(chunk, (file, ending) => decode(file, chunk, ending));
      if (block) visit(block);
    },
    async updateShard(chunk, change) {
      const ending = (endings.length > 1 && (await find(chunk, async (_file, found) => found))) || "";
      await store.update(files.keyOf(chunk) + ending, async function* (file) {
        for await (const block of change(async () => file && decode(file, chunk, ending))) {
          const bytes = await files.encode(block, ending);
          if (bytes) yield bytes;
        }
      });
    },
  };
}
