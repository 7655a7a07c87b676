import type { Codec, CodecKind } from "./codec";

const PREFIX = 4;

/** Bare LZ4 blocks, with no frame and no length. */
export async function lz4Blocks(): Promise<Codec> {
  const { compressSync, uncompressSync } = await import("lz4-napi");
  return {
    encode: (bytes) => compressSync(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).subarray(PREFIX),
    decode(block, limit) {
      // The library takes the size of its output from a prefix.
      const prefixed = Buffer.allocUnsafe(PREFIX + block.length);
      prefixed.writeUInt32LE(limit);
      prefixed.set(block, PREFIX);
      try {
        return uncompressSync(prefixed);
      } catch (cause) {
        throw new Error("an LZ4 block is cut short or corrupt", { cause });
      }
    },
  };
}

/** As Python's numcodecs writes it: the decoded length, then one block. */
export const lz4Codec: CodecKind = {
  name: "lz4",
  async create() {
    const blocks = await lz4Blocks();
    return {
      encode(bytes) {
        const encoded = Buffer.concat([new Uint8Array(PREFIX), blocks.encode(bytes)]);
        encoded.writeUInt32LE(bytes.length);
        return encoded;
      },
      decode: (bytes, limit) => blocks.decode(bytes.subarray(PREFIX), limit),
    };
  },
};
