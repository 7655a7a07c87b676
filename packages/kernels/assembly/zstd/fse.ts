// Finite state entropy (RFC 8878, section 4.1). A state takes 8 bytes: the base of the next state (u16), the bits to
// add to that (u8), the bits to add to the value (u8), and the value (u32).
import { bitsAt, COUNTS, demand, highestBit, SPREAD } from "./layout";

/** Of the distribution in `COUNTS`, which holds an i16 for each symbol. */
let symbolCount: u32 = 0;
export let accuracy: u32 = 0;

export function useDistribution(counts: usize, symbols: u32, log: u32): void {
  memory.copy(COUNTS, counts, symbols * 2);
  symbolCount = symbols;
  accuracy = log;
}

/** Returns where the description ends. */
export function readDistribution(start: usize, end: usize, maxSymbols: u32, maxAccuracy: u32): usize {
  let position = start << 3;
  accuracy = bitsAt(position, 4) + 5;
  demand(accuracy <= maxAccuracy);
  position += 4;
  memory.fill(COUNTS, 0, maxSymbols * 2);
  let remaining: u32 = 1 << accuracy;
  let symbol: u32 = 0;
  while (remaining > 0) {
    demand(symbol < maxSymbols);
    // Small values take one bit less than the largest possible one needs.
    const width = highestBit(remaining + 1) + 1;
    const spare: u32 = (1 << width) - 2 - remaining;
    let value = bitsAt(position, width - 1);
    if (value < spare) position += width - 1;
    else {
      value = bitsAt(position, width);
      if (value >> (width - 1) !== 0) value -= spare;
      position += width;
    }
    store<i16>(COUNTS + symbol * 2, value - 1);
    symbol++;
    remaining -= value === 0 ? 1 : value - 1;
    for (let zeros: u32 = value === 1 ? 3 : 0; zeros === 3 && symbol < maxSymbols; position += 2) {
      zeros = bitsAt(position, 2);
      symbol += zeros;
    }
  }
  symbolCount = symbol;
  demand(position <= end << 3);
  return (position + 7) >> 3;
}

/**
 * `meanings` holds a u32 for each symbol: its value, shifted left by 8, and its number of extra bits. Without it, the
 * symbol is the number of extra bits, and the value is 2 to that power.
 */
export function setMeaning(state: usize, symbol: u32, meanings: usize): void {
  const meaning = meanings ? load<u32>(meanings + symbol * 4) : symbol;
  store<u8>(state, meaning, 3);
  store<u32>(state, meanings ? meaning >> 8 : 1 << symbol, 4);
}

/** From the current distribution. */
export function buildStates(states: usize, meanings: usize): void {
  const size: u32 = 1 << accuracy;
  let free = size;
  for (let symbol: u32 = 0; symbol < symbolCount; symbol++) {
    if (load<i16>(COUNTS + symbol * 2) === -1) store<u8>(SPREAD + --free, symbol);
  }
  let cell: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbolCount; symbol++) {
    const count: i32 = load<i16>(COUNTS + symbol * 2);
    if (count === -1) store<i16>(COUNTS + symbol * 2, 1);
    for (let i = 0; i < count; i++) {
      store<u8>(SPREAD + cell, symbol);
      do cell = (cell + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (cell >= free);
    }
  }
  for (let index: u32 = 0; index < size; index++) {
    const symbol: u32 = load<u8>(SPREAD + index);
    const next: u32 = load<u16>(COUNTS + symbol * 2);
    store<u16>(COUNTS + symbol * 2, next + 1);
    const bits = accuracy - highestBit(next);
    const state = states + index * 8;
    store<u16>(state, (next << bits) - size);
    store<u8>(state, bits, 2);
    setMeaning(state, symbol, meanings);
  }
}
