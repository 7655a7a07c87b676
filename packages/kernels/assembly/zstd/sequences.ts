// A block's sequences (RFC 8878, sections 3.1.1.3.2 and 3.1.1.4): each copies literals, then earlier content.
import { LITERAL_LENGTH_COUNTS, LITERAL_LENGTHS, MATCH_LENGTH_COUNTS, MATCH_LENGTHS, OFFSET_COUNTS } from "./codes";
import { accuracy, buildStates, readDistribution, setMeaning, useDistribution } from "./fse";
import {
  bitsAt,
  copyGenerously,
  demand,
  LITERAL_LENGTH_STATES,
  MATCH_LENGTH_STATES,
  OFFSET_STATES,
  topOfStream,
} from "./layout";

/** What a block leaves to the next: the last three offsets, and the accuracy of its three tables. */
const RECENT = memory.data(12, 4);
const ACCURACIES = memory.data(3);
const NO_TABLE: u8 = 255;

let contentStart: usize = 0;

export function startFrame(content: usize): void {
  contentStart = content;
  store<u32>(RECENT, 1);
  store<u32>(RECENT, 4, 4);
  store<u32>(RECENT, 8, 8);
  memory.fill(ACCURACIES, NO_TABLE, 3);
}

/** `kind` is 0 for literal lengths, 1 for offsets and 2 for match lengths. Returns where the description ends. */
function readTable(kind: u32, mode: u32, start: usize, end: usize): usize {
  const states = kind === 0 ? LITERAL_LENGTH_STATES : kind === 1 ? OFFSET_STATES : MATCH_LENGTH_STATES;
  const meanings = kind === 0 ? LITERAL_LENGTHS : kind === 1 ? 0 : MATCH_LENGTHS;
  const symbols: u32 = kind === 0 ? 36 : kind === 1 ? 32 : 53;
  if (mode === 3) {
    demand(load<u8>(ACCURACIES + kind) !== NO_TABLE);
    return start;
  }
  if (mode === 1) {
    const symbol: u32 = load<u8>(start);
    demand(symbol < symbols);
    store<u32>(states, 0);
    setMeaning(states, symbol, meanings);
    store<u8>(ACCURACIES + kind, 0);
    return start + 1;
  }
  let next = start;
  if (mode === 2) next = readDistribution(start, end, symbols, kind === 1 ? 8 : 9);
  else if (kind === 1) useDistribution(OFFSET_COUNTS, 29, 5);
  else useDistribution(kind === 0 ? LITERAL_LENGTH_COUNTS : MATCH_LENGTH_COUNTS, symbols, 6);
  buildStates(states, meanings);
  store<u8>(ACCURACIES + kind, accuracy);
  return next;
}

/** Values up to 3 name a recent offset. */
function offsetFor(value: u32, hasLiterals: bool): u32 {
  const newest = load<u32>(RECENT);
  const rank: u32 = value > 3 ? 4 : value - (hasLiterals ? 1 : 0);
  if (rank === 0) return newest;
  const offset = rank === 4 ? value - 3 : rank === 3 ? newest - 1 : load<u32>(RECENT + rank * 4);
  if (rank > 1) store<u32>(RECENT, load<u32>(RECENT, 4), 8);
  store<u32>(RECENT, newest, 4);
  store<u32>(RECENT, offset);
  return offset;
}

/** For a match that overlaps itself within 16 bytes, such as a run of one id. Writes up to 15 bytes too many. */
function repeatPattern(to: usize, period: usize, length: usize): void {
  const from = to - period;
  let pattern = v128.load32_splat(from);
  let step: usize = 16;
  if (period === 1) pattern = v128.load8_splat(from);
  else if (period === 2) pattern = v128.load16_splat(from);
  else if (period === 8) pattern = v128.load64_splat(from);
  else if (period !== 4) {
    for (let i: usize = 0; i < 16; i++) store<u8>(to + i, load<u8>(from + i));
    pattern = v128.load(to);
    step -= 16 % period;
  }
  for (let done: usize = 0; done < length; done += step) v128.store(to + done, pattern);
}

function nextState(states: usize, state: usize, position: usize): usize {
  return states + ((load<u16>(state) as u32) + inline.always(bitsAt(position, load<u8>(state, 2)))) * 8;
}

/** Decodes the section from `start` to `end` into `to`, and returns where the content ends, which is within `limit`. */
export function runSequences(
  start: usize,
  end: usize,
  literals: usize,
  literalsEnd: usize,
  to: usize,
  limit: usize,
): usize {
  let at = start + 1;
  let count: u32 = load<u8>(start);
  if (count === 255) count = (load<u16>(at) as u32) + 0x7f00;
  else if (count >= 128) count = ((count - 128) << 8) + load<u8>(at);
  at += load<u8>(start) === 255 ? 2 : load<u8>(start) >> 7;
  let literal = literals;
  let output = to;

  if (count === 0) demand(at === end);
  else {
    const modes: u32 = load<u8>(at++);
    demand((modes & 3) === 0);
    for (let kind: u32 = 0; kind < 3; kind++) at = readTable(kind, (modes >> (6 - 2 * kind)) & 3, at, end);
    const bottom = at << 3;
    let position = topOfStream(at, end) - load<u8>(ACCURACIES);
    let literalState = LITERAL_LENGTH_STATES + bitsAt(position, load<u8>(ACCURACIES)) * 8;
    position -= load<u8>(ACCURACIES, 1);
    let offsetState = OFFSET_STATES + bitsAt(position, load<u8>(ACCURACIES, 1)) * 8;
    position -= load<u8>(ACCURACIES, 2);
    let matchState = MATCH_LENGTH_STATES + bitsAt(position, load<u8>(ACCURACIES, 2)) * 8;
    while (true) {
      position -= load<u8>(offsetState, 3);
      const offsetValue = load<u32>(offsetState, 4) + inline.always(bitsAt(position, load<u8>(offsetState, 3)));
      position -= load<u8>(matchState, 3);
      const matchLength = load<u32>(matchState, 4) + inline.always(bitsAt(position, load<u8>(matchState, 3)));
      position -= load<u8>(literalState, 3);
      const literalLength = load<u32>(literalState, 4) + inline.always(bitsAt(position, load<u8>(literalState, 3)));
      const offset = inline.always(offsetFor(offsetValue, literalLength !== 0));
      demand(
        position >= bottom && literal + literalLength <= literalsEnd && output + literalLength + matchLength <= limit,
      );
      inline.always(copyGenerously(output, literal, literalLength));
      literal += literalLength;
      output += literalLength;
      // An offset of 0 wraps around, and fails too.
      demand(((offset - 1) as usize) < output - contentStart);
      if (offset >= 16) inline.always(copyGenerously(output, output - offset, matchLength));
      else repeatPattern(output, offset, matchLength);
      output += matchLength;
      if (--count === 0) break;
      position -= load<u8>(literalState, 2);
      literalState = inline.always(nextState(LITERAL_LENGTH_STATES, literalState, position));
      position -= load<u8>(matchState, 2);
      matchState = inline.always(nextState(MATCH_LENGTH_STATES, matchState, position));
      position -= load<u8>(offsetState, 2);
      offsetState = inline.always(nextState(OFFSET_STATES, offsetState, position));
    }
    demand(position === bottom);
  }
  const rest = literalsEnd - literal;
  demand(output + rest <= limit);
  memory.copy(output, literal, rest);
  return output + rest;
}
