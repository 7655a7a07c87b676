import { norm, scale, type Vec3 } from "@lamella/geometry";

/** Uniform in [0, 1). */
export type Random = () => number;

/** A 32-bit xorshift generator. */
export function seededRandom(seed: number): Random {
  const state = Uint32Array.of(Math.imul(seed, 0x9e3779b1) | 1);
  return () => {
    state[0] ^= state[0] << 13;
    state[0] ^= state[0] >>> 17;
    state[0] ^= state[0] << 5;
    return state[0] / 2 ** 32;
  };
}

export const between = (random: Random, low: number, high: number): number => low + (high - low) * random();

/** Close to normal, with mean 0 and standard deviation 1. */
export const gaussian = (random: Random): number => (random() + random() + random() - 1.5) * 2;

export const unit = (vector: Vec3): Vec3 => scale(vector, 1 / norm(vector));

export const randomDirection = (random: Random): Vec3 => unit([gaussian(random), gaussian(random), gaussian(random)]);

/** The edge of a noise cube, a power of two. */
const NOISE_EDGE = 64;

/** A cube of blurred noise with standard deviation 1, which tiles without a seam. More passes make coarser blobs. */
export function noiseCube(random: Random, passes: number): Float32Array {
  let values = new Float32Array(NOISE_EDGE ** 3).map(() => random() - 0.5);
  let blurred = new Float32Array(values.length);
  for (let pass = 0; pass < 3 * passes; pass++) {
    const step = NOISE_EDGE ** (pass % 3);
    const along = (NOISE_EDGE - 1) * step;
    for (let i = 0; i < values.length; i++) {
      const rest = i & ~along;
      blurred[i] = (values[rest | ((i - step) & along)] + values[i] + values[rest | ((i + step) & along)]) / 3;
    }
    [values, blurred] = [blurred, values];
  }
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
  return values.map((value) => value / deviation);
}

export const noiseAt = (cube: Float32Array, x: number, y: number, z: number): number =>
  cube[((z & (NOISE_EDGE - 1)) * NOISE_EDGE + (y & (NOISE_EDGE - 1))) * NOISE_EDGE + (x & (NOISE_EDGE - 1))];
