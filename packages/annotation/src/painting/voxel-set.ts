import { type Box, BUCKET_EDGE, boxEnd, type Mag, type Vec3 } from "@lamella/geometry";
import { refuse } from "../model/errors";

/** Some voxels of a bucket: bit x of word `32 * z + y`. */
export type BucketBits = Uint32Array;

export const ROWS_PER_BUCKET = BUCKET_EDGE ** 2;

/** The most buckets of the finest mag that one use of a tool may touch. */
export const MAX_TOOL_BUCKETS = 16_384;

export const noBits = (): BucketBits => new Uint32Array(ROWS_PER_BUCKET);

export function isBlank(bits: BucketBits): boolean {
  for (let row = 0; row < ROWS_PER_BUCKET; row++) if (bits[row] !== 0) return false;
  return true;
}

/** Changes `bits`, and returns them. */
export function addBits(bits: BucketBits, more: BucketBits): BucketBits {
  for (let row = 0; row < ROWS_PER_BUCKET; row++) bits[row] |= more[row];
  return bits;
}

export function keepBits(bits: BucketBits, kept: BucketBits): void {
  for (let row = 0; row < ROWS_PER_BUCKET; row++) bits[row] &= kept[row];
}

/** Voxels of one mag, held bucket by bucket. */
export class VoxelSet {
  readonly #buckets = new Map<string, { readonly position: Vec3; readonly bits: BucketBits }>();
  #last: { readonly position: Vec3; readonly bits: BucketBits } | undefined;

  /** `advice` says what to do about a set that outgrows the limit. */
  constructor(
    readonly mag: Mag,
    private readonly advice = "Zoom in, or cover less at a time",
  ) {}

  get buckets(): { readonly position: Vec3; readonly bits: BucketBits }[] {
    return [...this.#buckets.values()].filter(({ bits }) => !isBlank(bits));
  }

  /** The bits of a bucket, to read or to change. */
  bitsAt(x: number, y: number, z: number): BucketBits {
    const last = this.#last;
    if (last?.position[0] === x && last.position[1] === y && last.position[2] === z) return last.bits;
    const key = `${x},${y},${z}`;
    this.#last = this.#buckets.get(key) ?? { position: [x, y, z], bits: noBits() };
    this.#buckets.set(key, this.#last);
    if (this.#buckets.size > MAX_TOOL_BUCKETS) {
      refuse(
        `That reaches into more than ${MAX_TOOL_BUCKETS.toLocaleString("en")} buckets of 32³ voxels. ${this.advice}`,
      );
    }
    return this.#last.bits;
  }

  /** `box` counts voxels of the set's mag. */
  addBox(box: Box): void {
    const [[x0, y0, z0], [x1, y1, z1]] = [box.topLeft, boxEnd(box)];
    if (x0 >= x1 || y0 >= y1 || z0 >= z1) return;
    for (let z = z0; z < z1; z = (z | 31) + 1) {
      for (let y = y0; y < y1; y = (y | 31) + 1) {
        for (let x = x0; x < x1; x = (x | 31) + 1) {
          const bits = this.bitsAt(x >> 5, y >> 5, z >> 5);
          const word = (-1 >>> (32 - (Math.min(x1, (x | 31) + 1) - x))) << (x & 31);
          for (let slice = z; slice < z1 && slice <= (z | 31); slice++) {
            for (let row = y; row < y1 && row <= (y | 31); row++) bits[32 * (slice & 31) + (row & 31)] |= word;
          }
        }
      }
    }
  }
}

/** Calls `visit` for each unbroken run along x, in the order of the bucket's voxels; `start` is a voxel's index. */
export function forEachBitRun(bits: BucketBits, visit: (start: number, length: number) => void): void {
  for (let row = 0; row < ROWS_PER_BUCKET; row++) {
    for (let word = bits[row] | 0; word !== 0; ) {
      const lowest = word & -word;
      // Adding the lowest bit carries through the run, and clears it.
      const rest = word & (word + lowest);
      const start = 31 - Math.clz32(lowest);
      visit(32 * row + start, 32 - Math.clz32(word ^ rest) - start);
      word = rest;
    }
  }
}
