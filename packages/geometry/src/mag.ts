import { product, type Vec3 } from "./vector";

/** A pyramid level: how many finest voxels one of its voxels spans along each axis. Powers of two. */
export type Mag = Vec3;

export const FINEST_MAG: Mag = [1, 1, 1];

/** The edge, in voxels of its mag, of the cubes in which the viewer and annotations hold voxels. */
export const BUCKET_EDGE = 32;

const isPowerOfTwo = (factor: number): boolean => factor >= 1 && Number.isInteger(Math.log2(factor));

/** Reads `2`, `"2"`, `"2-2-1"`, `"2,2,1"` or `[2, 2, 1]`. */
export function parseMag(value: string | number | readonly number[]): Mag {
  const parts = typeof value === "object" ? value : String(value).split(/[-,]/).map(Number);
  if ((parts.length !== 1 && parts.length !== 3) || !parts.every(isPowerOfTwo)) {
    throw new Error(`"${value}" is not a mag: give one power of two or three, such as 2 or 2-2-1`);
  }
  return [parts[0], parts[1] ?? parts[0], parts[2] ?? parts[0]];
}

/** `2` if isotropic, else `2-2-1`: the name of a mag's folder. */
export const magName = (mag: Mag): string => (mag[0] === mag[1] && mag[1] === mag[2] ? `${mag[0]}` : mag.join("-"));

/** Sorts the finest mag first. */
export const compareMags = (a: Mag, b: Mag): number => product(a) - product(b);
