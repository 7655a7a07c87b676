import { checksums } from "../codecs/packages";

export const SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");

/** By the colour type in the header. Type 3 has a palette. */
export const CHANNELS_BY_COLOR_TYPE: readonly (number | undefined)[] = [1, undefined, 3, 1, 2, undefined, 4];

/** The length, the type and the checksum around a chunk's data. */
export const CHUNK_OVERHEAD = 12;

export function encodeChunk(type: string, data: Uint8Array): Buffer {
  const chunk = Buffer.alloc(data.length + CHUNK_OVERHEAD);
  chunk.writeUInt32BE(data.length);
  chunk.write(type, 4, "latin1");
  chunk.set(data, 8);
  chunk.writeUInt32BE(checksums.crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}
