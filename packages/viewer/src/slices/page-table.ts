import { AXES, perAxis, product, type Vec3 } from "@lamella/geometry";
import type { Data3DTexture } from "three";
import { integerTexture } from "./atlas";

/*
 * An entry is 32 bits:
 *   0-13   the bucket's place in the atlas: 4 bits of x, 4 of y, 6 of z
 *   14-28  how much coarser that bucket is than the page, as a power of two: 5 bits per axis
 *   29-31  flags
 * An entry of 0 is a bucket that has not arrived.
 */
export const SHIFT_BIT = 14;
export const HAS_VOXELS = 2 ** 29;
export const ALL_ZERO = 2 ** 30;
export const FAILED = 2 ** 31;

export const pageEntry = ([x, y, z]: Vec3, [shiftX, shiftY, shiftZ]: Vec3): number =>
  HAS_VOXELS + (x | (y << 4) | (z << 8)) + ((shiftX | (shiftY << 5) | (shiftZ << 10)) << SHIFT_BIT);

/**
 * Tells the shader where in the atlas each bucket of one pane is. The fall-back to a coarser mag is settled here,
 * once per bucket, so a pixel costs two texture reads however many mags there are.
 */
export class PageTable {
  texture: Data3DTexture | undefined;
  /** The first bucket of the table. */
  origin: Vec3 = [0, 0, 0];
  size: Vec3 = [0, 0, 0];

  /** Expects at least one bucket. */
  fill(buckets: readonly Vec3[], entryOf: (index: number) => number): void {
    const extreme = (pick: (a: number, b: number) => number): Vec3 =>
      perAxis((axis) => buckets.reduce((found, bucket) => pick(found, bucket[axis]), buckets[0][axis]));
    const [origin, last] = [extreme(Math.min), extreme(Math.max)];
    const needed = perAxis((axis) => last[axis] - origin[axis] + 1);
    const fits = AXES.every((axis) => needed[axis] <= this.size[axis]) && product(this.size) <= 64 * product(needed);
    if (!this.texture || !fits) {
      this.release();
      // Panning changes the number of buckets by one; the slack spares a new texture each time.
      this.size = perAxis((axis) => (needed[axis] === 1 ? 1 : needed[axis] + 1));
      this.texture = integerTexture(4, this.size);
      this.texture.image.data = new Uint32Array(product(this.size));
    }
    this.origin = origin;
    const entries = (this.texture.image.data as Uint32Array).fill(0);
    const [width, height] = this.size;
    for (const [index, [x, y, z]] of buckets.entries()) {
      entries[((z - origin[2]) * height + y - origin[1]) * width + x - origin[0]] = entryOf(index);
    }
    this.texture.needsUpdate = true;
  }

  release(): void {
    this.texture?.dispose();
    this.texture = undefined;
  }
}
