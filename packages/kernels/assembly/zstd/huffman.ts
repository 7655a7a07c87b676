// Huffman coding (RFC 8878, section 4.2). Noisy images are almost nothing else, so this decides how fast they are read.
import { accuracy, buildStates, readDistribution } from "./fse";
import {
  bitsAt,
  CODE_LENGTHS,
  demand,
  highestBit,
  RANK_STARTS,
  SYMBOLS,
  topOfStream,
  WEIGHT_STATES,
  WEIGHTS,
} from "./layout";

/** The tables are always indexed by this many bits, the longest code. */
const LOOKUP_BITS: u32 = 11;

/** Two states take turns until the stream runs out. Returns the number of weights. */
function readCodedWeights(start: usize, end: usize): usize {
  const stream = readDistribution(start, end, LOOKUP_BITS + 1, 6);
  buildStates(WEIGHT_STATES, 0);
  let position = topOfStream(stream, end) - 2 * accuracy;
  demand(position >= stream << 3);
  let current = WEIGHT_STATES + bitsAt(position + accuracy, accuracy) * 8;
  let waiting = WEIGHT_STATES + bitsAt(position, accuracy) * 8;
  let count: usize = 0;
  while (position >= stream << 3) {
    demand(count < 254);
    store<u8>(WEIGHTS + count++, load<u8>(current, 3));
    const bits: u32 = load<u8>(current, 2);
    position -= bits;
    const next = WEIGHT_STATES + ((load<u16>(current) as u32) + bitsAt(position, bits)) * 8;
    current = waiting;
    waiting = next;
  }
  store<u8>(WEIGHTS + count, load<u8>(current, 3));
  return count + 1;
}

/** The last symbol's weight is not stored: it is what fills the table. */
function buildTables(count: usize): void {
  let total: u32 = 0;
  for (let symbol: usize = 0; symbol < count; symbol++) total += (1 << (load<u8>(WEIGHTS + symbol) as u32)) >> 1;
  const longest = highestBit(total) + 1;
  const rest = (1 << longest) - total;
  demand(total > 0 && longest <= LOOKUP_BITS && popcnt<u32>(rest) === 1);
  store<u8>(WEIGHTS + count, highestBit(rest) + 1);

  const unit: u32 = 1 << (LOOKUP_BITS - longest);
  memory.fill(RANK_STARTS, 0, 64);
  for (let symbol: usize = 0; symbol <= count; symbol++) {
    const weight: u32 = load<u8>(WEIGHTS + symbol);
    const rank = RANK_STARTS + weight * 4;
    store<u32>(rank, load<u32>(rank) + ((1 << weight) >> 1) * unit);
  }
  let start: u32 = 0;
  for (let weight: u32 = 1; weight <= longest; weight++) {
    const entries = load<u32>(RANK_STARTS + weight * 4);
    store<u32>(RANK_STARTS + weight * 4, start);
    memory.fill(CODE_LENGTHS + start, (longest + 1 - weight) as u8, entries);
    start += entries;
  }
  for (let symbol: usize = 0; symbol <= count; symbol++) {
    const weight: u32 = load<u8>(WEIGHTS + symbol);
    const first = load<u32>(RANK_STARTS + weight * 4);
    const end = first + ((1 << weight) >> 1) * unit;
    for (let entry = first; entry < end; entry++) store<u8>(entry, symbol, SYMBOLS);
    store<u32>(RANK_STARTS + weight * 4, end);
  }
}

/** Returns where the description ends. */
export function readTree(start: usize, limit: usize): usize {
  const header: usize = load<u8>(start);
  const end = start + 1 + (header < 128 ? header : (header - 126) >> 1);
  demand(end <= limit);
  if (header < 128) buildTables(readCodedWeights(start + 1, end));
  else {
    const count = header - 127;
    for (let i: usize = 0; i < count; i++) store<u8>(WEIGHTS + i, bitsAt(((start + 1) << 3) + (i ^ 1) * 4, 4));
    buildTables(count);
  }
  return end;
}

/** The next 56 bits or more, at the top, and below them a set bit that tells how far they have been shifted since. */
function wordAt(position: usize): u64 {
  return (load<u64>(((position + 7) >> 3) - 8) | 1) << (((0 - position) & 7) as u64);
}

function positionAfter(position: usize, word: u64): usize {
  return ((position + 7) & ~7) - (ctz<u64>(word) as usize);
}

function takeSymbol(word: u64, to: usize): u64 {
  const entry = (word >> (64 - (LOOKUP_BITS as u64))) as usize;
  store<u8>(to, load<u8>(entry, SYMBOLS));
  return word << (load<u8>(entry, CODE_LENGTHS) as u64);
}

/** The symbols must use up the stream, which starts at the byte `start`. */
export function decodeStream(start: usize, top: usize, to: usize, end: usize): void {
  let position = top;
  for (let at = to; at < end; at++) position = positionAfter(position, takeSymbol(wordAt(position), at));
  demand(position === start << 3);
}

/** The streams take turns, so that the processor works on all four at once. */
export function decodeFourStreams(start: usize, end: usize, to: usize, length: usize): void {
  const start0 = start + 6;
  const start1 = start0 + load<u16>(start);
  const start2 = start1 + load<u16>(start, 2);
  const start3 = start2 + load<u16>(start, 4);
  const part = (length + 3) >> 2;
  demand(start3 < end && part * 3 <= length);
  let position0 = topOfStream(start0, start1);
  let position1 = topOfStream(start1, start2);
  let position2 = topOfStream(start2, start3);
  let position3 = topOfStream(start3, end);
  let at = to;
  for (const stop = to + length - part * 3; at + 5 <= stop; ) {
    let word0 = inline.always(wordAt(position0));
    let word1 = inline.always(wordAt(position1));
    let word2 = inline.always(wordAt(position2));
    let word3 = inline.always(wordAt(position3));
    for (const last = at + 5; at < last; at++) {
      word0 = inline.always(takeSymbol(word0, at));
      word1 = inline.always(takeSymbol(word1, at + part));
      word2 = inline.always(takeSymbol(word2, at + part * 2));
      word3 = inline.always(takeSymbol(word3, at + part * 3));
    }
    position0 = inline.always(positionAfter(position0, word0));
    position1 = inline.always(positionAfter(position1, word1));
    position2 = inline.always(positionAfter(position2, word2));
    position3 = inline.always(positionAfter(position3, word3));
  }
  decodeStream(start0, position0, at, to + part);
  decodeStream(start1, position1, at + part, to + part * 2);
  decodeStream(start2, position2, at + part * 2, to + part * 3);
  decodeStream(start3, position3, at + part * 3, to + length);
}
