// Decodes one zstd frame (RFC 8878) that needs no dictionary. It traps on anything else.
import { xxh64 } from "../checksum";
import { decodeFourStreams, decodeStream, readTree } from "./huffman";
import { bitsAt, demand, LITERALS, MAX_BLOCK, topOfStream } from "./layout";
import { runSequences, startFrame } from "./sequences";

const MAGIC: u32 = 0xfd2fb528;

let hasTree = false;

/** Returns where the block's content ends. */
function decodeBlock(start: usize, end: usize, to: usize, limit: usize): usize {
  const kind = bitsAt(start << 3, 2);
  const format = bitsAt((start << 3) + 2, 2);
  if (kind < 2) {
    const isShort = (format & 1) === 0;
    const length: usize = isShort ? bitsAt((start << 3) + 3, 5) : bitsAt((start << 3) + 4, format === 1 ? 12 : 20);
    const stored = start + (isShort ? 1 : format === 1 ? 2 : 3);
    const next = stored + (kind === 0 ? length : 1);
    demand(length <= MAX_BLOCK && next < end);
    if (kind === 0) return runSequences(next, end, stored, next, to, limit);
    memory.fill(LITERALS, load<u8>(stored), length);
    return runSequences(next, end, LITERALS, LITERALS + length, to, limit);
  }
  const width: u32 = format < 2 ? 10 : format === 2 ? 14 : 18;
  const length: usize = bitsAt((start << 3) + 4, width);
  let streams = start + ((4 + 2 * width) >> 3);
  const next = streams + bitsAt((start << 3) + 4 + width, width);
  demand(length <= MAX_BLOCK && next < end && (kind === 2 || hasTree));
  if (kind === 2) streams = readTree(streams, next);
  hasTree = true;
  if (format === 0) decodeStream(streams, topOfStream(streams, next), LITERALS, LITERALS + length);
  else decodeFourStreams(streams, next, LITERALS, length);
  return runSequences(next, end, LITERALS, LITERALS + length, to, limit);
}

/** Returns the length of the content. Touches up to 256 bytes beyond the frame and beyond the capacity. */
export function decodeFrame(start: usize, length: usize, to: usize, capacity: usize): usize {
  const end = start + length;
  const descriptor: u32 = load<u8>(start, 4);
  demand(load<u32>(start) === MAGIC && (descriptor & 0b1011) === 0);
  const singleSegment = (descriptor >> 5) & 1;
  // Other decoders refuse a window above 128 MiB.
  demand(singleSegment === 1 || load<u8>(start, 5) <= 17 << 3);
  const sizeAt = start + 6 - singleSegment;
  const sizeBytes: u32 = descriptor >> 6 === 0 ? singleSegment : 1 << (descriptor >> 6);
  startFrame(to);
  hasTree = false;

  let at = sizeAt + sizeBytes;
  let output = to;
  for (let isLast = false; !isLast; ) {
    const header = bitsAt(at << 3, 24);
    const kind = (header >> 1) & 3;
    const size: usize = header >> 3;
    const next = at + 3 + (kind === 1 ? 1 : size);
    const limit = min(to + capacity, output + MAX_BLOCK);
    demand(next <= end && kind < 3 && size <= (kind === 2 ? MAX_BLOCK : limit - output));
    if (kind === 0) memory.copy(output, at + 3, size);
    if (kind === 1) memory.fill(output, load<u8>(at, 3), size);
    output = kind === 2 ? decodeBlock(at + 3, next, output, limit) : output + size;
    at = next;
    isLast = (header & 1) !== 0;
  }

  const decoded = output - to;
  const stated = sizeBytes === 8 ? load<u64>(sizeAt) : (bitsAt(sizeAt << 3, sizeBytes * 8) as u64);
  demand(sizeBytes === 0 || stated + (sizeBytes === 2 ? 256 : 0) === (decoded as u64));
  const hasChecksum = (descriptor & 0b100) !== 0;
  demand(at + (hasChecksum ? 4 : 0) === end);
  demand(!hasChecksum || load<u32>(at) === (xxh64(to, decoded) as u32));
  return decoded;
}
