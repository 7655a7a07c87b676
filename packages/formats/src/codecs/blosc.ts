import type { Codec, CodecKind } from "./codec";
import { lz4Blocks } from "./lz4";
import { decodeBloscLz, decodeSnappy } from "./lz77";
import { transposeBytes, unshuffleBits } from "./shuffle";
import { zlibCodec } from "./zlib";
import { zstdCodec } from "./zstd";

// The frame is read here because the libraries for it return made-up values for a frame that is cut short.

const HEADER = 16;
const FLAG = { byteShuffle: 1, stored: 2, bitShuffle: 4, unsplit: 16 };
const LZ4 = 1;

/** `compressors` are in the order of the numbers that a frame's flags give them. */
function decodeFrame(bytes: Uint8Array, limit: number, compressors: readonly Codec["decode"][]): Uint8Array {
  const frame = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (frame.length < HEADER || frame.readUInt32LE(12) > frame.length) throw new Error("a Blosc frame is cut short");
  const [version, , flags, width] = frame;
  const [length, blockLength] = [frame.readUInt32LE(4), frame.readUInt32LE(8)];
  const decompress = compressors[flags >> 5];
  if (version > 2 || !decompress || width === 0 || blockLength === 0) throw new Error("a chunk is not a Blosc frame");
  if (length > limit) throw new Error("a Blosc frame is larger than its chunk");
  if (flags & FLAG.stored) return frame.subarray(HEADER, HEADER + length);

  const output = new Uint8Array(length);
  for (let index = 0; index * blockLength < length; index++) {
    const block = output.subarray(index * blockLength, (index + 1) * blockLength);
    const isSplit =
      !(flags & FLAG.unsplit) && block.length === blockLength && width <= 16 && blockLength >= 128 * width;
    const partLength = isSplit ? block.length / width : block.length;
    for (let done = 0, at = frame.readUInt32LE(HEADER + 4 * index); done < block.length; done += partLength) {
      const stored = frame.subarray(at + 4, at + 4 + frame.readUInt32LE(at));
      const part = stored.length === partLength ? stored : decompress(stored, partLength);
      if (part.length !== partLength) throw new Error("a block of a Blosc frame has the wrong length");
      block.set(part, done);
      at += 4 + stored.length;
    }
    if (flags & FLAG.byteShuffle && width > 1) block.set(transposeBytes(block, width));
    else if (flags & FLAG.bitShuffle) block.set(unshuffleBits(block, width));
  }
  return output;
}

/** One LZ4 block. A frame states how it was made, so this is right whatever an array's metadata asks for. */
function encodeFrame(bytes: Uint8Array, lz4: Codec): Uint8Array {
  const block = lz4.encode(bytes);
  const shrinks = block.length + 8 < bytes.length;
  const frame = Buffer.concat([new Uint8Array(shrinks ? HEADER + 8 : HEADER), shrinks ? block : bytes]);
  frame.set([2, 1, (LZ4 << 5) | FLAG.unsplit | (shrinks ? 0 : FLAG.stored), 1]);
  const words = [bytes.length, bytes.length, frame.length, ...(shrinks ? [HEADER + 4, block.length] : [])];
  for (const [index, word] of words.entries()) frame.writeUInt32LE(word, 4 + 4 * index);
  return frame;
}

export const bloscCodec: CodecKind = {
  name: "blosc",
  async create() {
    const [lz4, zlib, zstd] = [await lz4Blocks(), await zlibCodec.create({}), await zstdCodec.create({})];
    const compressors = [decodeBloscLz, lz4.decode, decodeSnappy, zlib.decode, zstd.decode];
    return {
      encode: (bytes) => encodeFrame(bytes, lz4),
      decode: (bytes, limit) => decodeFrame(bytes, limit, compressors),
    };
  },
};
