// Where the decoder keeps its tables. Below lie the module's constants, and from 192 KiB on a frame and its content.
export const SYMBOLS: usize = 0x2000;
export const CODE_LENGTHS: usize = 0x2800;
export const WEIGHTS: usize = 0x3000;
export const RANK_STARTS: usize = 0x3200;
export const COUNTS: usize = 0x3300;
export const SPREAD: usize = 0x3400;
export const WEIGHT_STATES: usize = 0x3800;
export const LITERAL_LENGTH_STATES: usize = 0x4000;
export const OFFSET_STATES: usize = 0x5000;
export const MATCH_LENGTH_STATES: usize = 0x6000;
export const LITERALS: usize = 0x8000;

export const MAX_BLOCK: usize = 0x20000;

/** Gives the frame up. The caller sees a trap. */
export function demand(condition: bool): void {
  if (!condition) unreachable();
}

/** `count` bits, at most 32, from the bit address `position` upward. */
export function bitsAt(position: usize, count: u32): u32 {
  return ((load<u64>(position >> 3) >> ((position & 7) as u64)) & (((1 as u64) << (count as u64)) - 1)) as u32;
}

export function highestBit(value: u32): u32 {
  return 31 - clz<u32>(value);
}

/** A stream is read backward, from below the highest set bit of its last byte. Returns that bit's address. */
export function topOfStream(start: usize, end: usize): usize {
  const last: u32 = load<u8>(end - 1);
  demand(end > start && last !== 0);
  return ((end - 1) << 3) + highestBit(last);
}

/** Writes up to 15 bytes too many. `from` must not lie less than 16 bytes before `to`. */
export function copyGenerously(to: usize, from: usize, length: usize): void {
  let done: usize = 0;
  do {
    v128.store(to + done, v128.load(from + done));
    done += 16;
  } while (done < length);
}
