import { add, type Box, BUCKET_EDGE, boxBetween, scale, uniteBoxes, type Vec3 } from "@lamella/geometry";
import type { BucketBits } from "../painting/voxel-set";
import type { Probe } from "./surface";

export const NO_BOX: Box = { topLeft: [0, 0, 0], size: [0, 0, 0] };

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** How many voxels of the middle one of 3 × 3 × 2 buckets have no voxel of the segment one step away. */
function stepsOut(around: readonly (BucketBits | undefined)[], bits: BucketBits, [dx, dy, dz]: Vec3): number {
  let count = 0;
  for (let row = 0; row < bits.length; row++) {
    if (bits[row] === 0) continue;
    const y = (row & 31) + dy;
    const z = (row >> 5) + dz;
    const bucket = 13 + 3 * (y >> 5) + 9 * (z >> 5);
    const target = ((z & 31) << 5) | (y & 31);
    let reached = around[bucket]?.[target] ?? 0;
    if (dx > 0) reached = (reached >>> dx) | ((around[bucket + 1]?.[target] ?? 0) << (32 - dx));
    if (dx < 0) reached = (reached << -dx) | ((around[bucket - 1]?.[target] ?? 0) >>> (32 + dx));
    count += bitCount(bits[row] & ~reached);
  }
  return count;
}

type Sheet = Map<string, { readonly position: Vec3; readonly bits: BucketBits }>;

/**
 * Counts one segment's voxels as its buckets come by, in the order of z, then y, then x. It holds only the last two
 * sheets of buckets, at a bit per voxel.
 */
export class Tally {
  voxelCount = 0;
  /** In the voxels that are counted. */
  box = NO_BOX;
  surfaceArea = 0;
  #z = Number.NaN;
  #sheet: Sheet = new Map();
  #below: Sheet = new Map();

  constructor(private readonly probes: readonly Probe[]) {}

  /** Yields between buckets, since it may have a whole sheet to finish first. */
  *add(position: Vec3, bits: BucketBits): Generator<void> {
    if (position[2] !== this.#z) yield* this.finishSheet();
    this.#z = position[2];
    // For each axis, a bit for every coordinate at which there is a voxel.
    let [xs, ys, zs] = [0, 0, 0];
    for (let row = 0; row < bits.length; row++) {
      if (bits[row] === 0) continue;
      this.voxelCount += bitCount(bits[row]);
      xs |= bits[row];
      ys |= 1 << (row & 31);
      zs |= 1 << (row >> 5);
    }
    if (xs === 0) return;
    const corner = scale(position, BUCKET_EDGE);
    const [first, end] = [(used: number) => 31 - Math.clz32(used & -used), (used: number) => 32 - Math.clz32(used)].map(
      (edgeOf) => add(corner, [edgeOf(xs), edgeOf(ys), edgeOf(zs)]),
    );
    this.box = uniteBoxes(this.box, boxBetween(first, end));
    this.#sheet.set(position.join(), { position, bits });
  }

  /** Adds the surface of the newest sheet. It must follow the last bucket. */
  *finishSheet(): Generator<void> {
    for (const { position, bits } of this.#sheet.values()) {
      const around = Array.from({ length: 18 }, (_, at) => {
        const key = add(position, [(at % 3) - 1, (Math.floor(at / 3) % 3) - 1, Math.floor(at / 9) - 1]).join();
        return (at < 9 ? this.#below : this.#sheet).get(key)?.bits;
      });
      for (const { step, area } of this.probes) this.surfaceArea += area * stepsOut(around, bits, step);
      yield;
    }
    [this.#below, this.#sheet] = [this.#sheet, new Map()];
  }
}
