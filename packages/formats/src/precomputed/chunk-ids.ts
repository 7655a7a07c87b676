import type { Index } from "../arrays/region";

/** The "compressed Morton code": the bits of a grid position in turn, leaving out those that an axis never needs. */
export function chunkId(position: Index, gridShape: Index): bigint {
  let [id, next] = [0n, 0n];
  for (let weight = 1; weight < Math.max(...gridShape); weight *= 2) {
    for (const [axis, extent] of gridShape.entries()) {
      if (weight < extent) id |= BigInt(Math.floor(position[axis] / weight) % 2) << next++;
    }
  }
  return id;
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

function avalanche(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

function spread(words: readonly number[]): number[] {
  const sum = words.reduce((total, word) => (total + word) | 0);
  return words.map((word, index) => (index === 0 ? sum : (word + sum) | 0));
}

/** The low half of MurmurHash3_x86_128, with seed 0, of 8 little-endian bytes. */
export function murmurHash(id: bigint): bigint {
  const low = Math.imul(rotate(Math.imul(Number(id & 0xffffffffn), 0x239b961b), 15), 0xab0e9789);
  const high = Math.imul(rotate(Math.imul(Number(id >> 32n), 0xab0e9789), 16), 0x38b34ae5);
  const [first, second] = spread(spread([low ^ 8, high ^ 8, 8, 8]).map(avalanche));
  return (BigInt(second >>> 0) << 32n) | BigInt(first >>> 0);
}
