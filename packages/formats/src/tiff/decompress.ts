import { gzipCodec } from "../codecs/gzip";
import { zstdCodec } from "../codecs/zstd";

/** Returns at most `limit` bytes. */
type Decompress = (bytes: Uint8Array, limit: number) => Uint8Array;

const CLEAR = 256;
const END = 257;
const CODES = 4096;

/** A code stands for a run that the output holds already, so the table needs only its start and length. */
function lzw(bytes: Uint8Array, limit: number): Uint8Array {
  const output = new Uint8Array(limit);
  const [starts, lengths] = [new Uint32Array(CODES), new Uint32Array(CODES)];
  let [written, next, previous] = [0, END + 1, 0];
  for (let at = 0, buffer = 0, bits = 0; written < limit; ) {
    // TIFF widens its codes one entry early.
    const width = next < 511 ? 9 : next < 1023 ? 10 : next < 2047 ? 11 : 12;
    for (; bits < width && at < bytes.length; bits += 8) buffer = (buffer << 8) | bytes[at++];
    if (bits < width) break;
    bits -= width;
    const code = (buffer >>> bits) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      next = END + 1;
      previous = 0;
      continue;
    }
    if (previous > 0 && next < CODES) {
      starts[next] = written - previous;
      lengths[next++] = previous + 1;
    }
    if (code >= next) throw new Error("its LZW data is corrupt");
    previous = code < CLEAR ? 1 : lengths[code];
    if (code < CLEAR) output[written] = code;
    else for (let i = 0, from = starts[code]; i < previous; i++) output[written + i] = output[from + i];
    written += previous;
  }
  return output.subarray(0, written);
}

export function packBits(bytes: Uint8Array, limit: number): Uint8Array {
  const output = new Uint8Array(limit);
  let written = 0;
  for (let at = 0; at < bytes.length - 1 && written < limit; ) {
    const control = bytes[at++];
    if (control < 128) {
      const run = bytes.subarray(at, at + Math.min(control + 1, limit - written));
      output.set(run, written);
      at += run.length;
      written += run.length;
    } else if (control > 128) {
      output.fill(bytes[at++], written, written + 257 - control);
      written += 257 - control;
    }
  }
  return output.subarray(0, written);
}

export const UNCOMPRESSED = 1;

/** By the value of the compression tag; undefined for the kinds that only libvips decodes, such as JPEG. */
export async function decompressorFor(compression: number): Promise<Decompress | undefined> {
  if (compression === UNCOMPRESSED) return (bytes) => bytes;
  if (compression === 5) return lzw;
  if (compression === 32773) return packBits;
  if (compression === 8 || compression === 32946) return (await gzipCodec.create({})).decode;
  if (compression === 50000) return (await zstdCodec.create({})).decode;
  return undefined;
}
