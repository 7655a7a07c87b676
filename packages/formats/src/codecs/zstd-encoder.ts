import { xxh64 } from "@lamella/kernels";
import { loadNativeZstd, portableZstd } from "./packages";

// A frame's header is laid out in RFC 8878, section 3.1.1.1.
export const DESCRIPTOR_AT = 4;
const SIZE_AT = 6;
const HAS_CHECKSUM = 0b100;
const HAS_FOUR_BYTE_SIZE = 0b1000_0000;

type Compress = (bytes: Uint8Array) => Uint8Array;

/** Native code is about three times as fast. WebAssembly serves the systems for which the package has no binary. */
function compressorFor(level: number): Compress {
  try {
    const encoder = new (loadNativeZstd().Encoder)(level);
    return ({ buffer, byteOffset, length }) => encoder.encodeSync(Buffer.from(buffer, byteOffset, length));
  } catch {
    return (bytes) => portableZstd.compress(bytes, level);
  }
}

/** Neither library writes a checksum, and the native one leaves out the size, without which numcodecs cannot read. */
function completed(frame: Uint8Array, content: Uint8Array, checksum: boolean): Uint8Array {
  const sizeBytes = frame[DESCRIPTOR_AT] === 0 ? 4 : 0;
  const whole = Buffer.allocUnsafe(frame.length + sizeBytes + (checksum ? 4 : 0));
  whole.set(frame.subarray(0, SIZE_AT));
  whole.set(frame.subarray(SIZE_AT), SIZE_AT + sizeBytes);
  if (sizeBytes > 0) {
    whole[DESCRIPTOR_AT] |= HAS_FOUR_BYTE_SIZE;
    whole.writeUInt32LE(content.length, SIZE_AT);
  }
  if (checksum) {
    whole[DESCRIPTOR_AT] |= HAS_CHECKSUM;
    whole.writeUInt32LE(Number(BigInt.asUintN(32, xxh64(content))), whole.length - 4);
  }
  return whole;
}

/** Loads its library on first use, which readers never come to. */
export function zstdEncoder(level: number, checksum: boolean): Compress {
  let compressor: Compress | undefined;
  return (bytes) => {
    compressor ??= compressorFor(level);
    return completed(compressor(bytes), bytes, checksum);
  };
}
