import { compress, decompress, init } from "@bokuweb/zstd-wasm";
import { xxh64 } from "@lamella/kernels";
import type { CodecKind } from "./codec";

const MAGIC = 0xfd2fb528;
const DESCRIPTOR_AT = 4;
const HAS_CHECKSUM = 0b100;

/** The decoded size that a frame's header states, if it does (RFC 8878, section 3.1.1.1). */
function statedSize(frame: Uint8Array): number | undefined {
  if (frame.length < 9 || new DataView(frame.buffer, frame.byteOffset).getUint32(0, true) !== MAGIC) {
    throw new Error("a chunk is not a zstd frame");
  }
  const descriptor = frame[DESCRIPTOR_AT];
  const singleSegment = (descriptor >> 5) & 1;
  const width = [singleSegment, 2, 4, 8][descriptor >> 6];
  const start = DESCRIPTOR_AT + 2 - singleSegment + [0, 1, 2, 4][descriptor & 3];
  if (width === 0) return undefined;
  return (
    frame.subarray(start, start + width).reduceRight((size, byte) => size * 256 + byte, 0) + (width === 2 ? 256 : 0)
  );
}

/** The library cannot write a frame's checksum, although it checks one. */
function withChecksum(frame: Uint8Array, content: Uint8Array): Uint8Array {
  const checked = new Uint8Array(frame.length + 4);
  checked.set(frame);
  checked[DESCRIPTOR_AT] |= HAS_CHECKSUM;
  new DataView(checked.buffer).setUint32(frame.length, Number(BigInt.asUintN(32, xxh64(content))), true);
  return checked;
}

let ready: Promise<void> | undefined;

export const zstdCodec: CodecKind = {
  name: "zstd",
  async create({ level, checksum }) {
    ready ??= init();
    await ready;
    return {
      encode(bytes) {
        const frame = compress(bytes, Number(level ?? 3));
        return checksum ? withChecksum(frame, bytes) : frame;
      },
      decode(frame, limit) {
        // The library allocates whatever the header asks for.
        if ((statedSize(frame) ?? 0) > limit) throw new Error("a zstd frame is larger than its chunk");
        try {
          return decompress(frame, { defaultHeapSize: limit });
        } catch (cause) {
          throw new Error("a zstd frame is cut short or corrupt", { cause });
        }
      },
    };
  },
};
