import { decodeZstdFrame } from "@lamella/kernels";
import type { CodecKind } from "./codec";
import { portableZstd } from "./packages";
import { DESCRIPTOR_AT, zstdEncoder } from "./zstd-encoder";

const MAGIC = 0xfd2fb528;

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

/** The reference library has the last word on whatever the fast decoder does not take. */
function decodeByLibrary(frame: Uint8Array, limit: number): Uint8Array {
  // It allocates whatever the header asks for.
  if ((statedSize(frame) ?? 0) > limit) throw new Error("a zstd frame is larger than its chunk");
  try {
    return portableZstd.decompress(frame, { defaultHeapSize: limit });
  } catch (cause) {
    throw new Error("a zstd frame is cut short or corrupt", { cause });
  }
}

let ready: Promise<void> | undefined;

export const zstdCodec: CodecKind = {
  name: "zstd",
  async create({ level, checksum }) {
    ready ??= portableZstd.init();
    await ready;
    return {
      encode: zstdEncoder(Number(level ?? 3), Boolean(checksum)),
      decode: (frame, limit) => decodeZstdFrame(frame, limit)?.slice() ?? decodeByLibrary(frame, limit),
      peek: (frame, limit) => decodeZstdFrame(frame, limit) ?? decodeByLibrary(frame, limit),
    };
  },
};
