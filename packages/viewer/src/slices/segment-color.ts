import type { Vec3 } from "@lamella/geometry";

/** 2^32 divided by the golden ratio: it sends consecutive ids to hues far apart. */
const GOLDEN = 0x9e3779b1;
const HIGH_WORD_MIX = 0x85ebca6b;

/** The low and high 32 bits. */
export const wordsOf = (id: bigint): [number, number] => [
  Number(BigInt.asUintN(32, id)),
  Number(BigInt.asUintN(32, id >> 32n)),
];

export function hashOf(id: bigint): number {
  const [low, high] = wordsOf(id);
  return Math.imul(low ^ Math.imul(high, HIGH_WORD_MIX), GOLDEN) >>> 0;
}

export const HASH_GLSL = /* glsl */ `uint hashOf(uvec2 id) { return (id.x ^ (id.y * ${HIGH_WORD_MIX}u)) * ${GOLDEN}u; }`;

/** The colour of a segment that has been given none: red, green and blue from 0 to 1. */
export function segmentColor(id: bigint): Vec3 {
  const hash = hashOf(id);
  const saturation = 0.6 + ((hash >>> 8) & 255) / 640;
  const part = (phase: number): number => {
    const wave = Math.abs((((hash >>> 16) / 65536 + phase) % 1) * 6 - 3) - 1;
    return 1 - saturation * (1 - Math.min(1, Math.max(0, wave)));
  };
  return [part(0), part(2 / 3), part(1 / 3)];
}

/** `segmentColor`, for the GPU. It needs `HASH_GLSL`. */
export const SEGMENT_COLOR_GLSL = /* glsl */ `
vec3 segmentColor(uvec2 id) {
  uint hash = hashOf(id);
  float saturation = 0.6 + float((hash >> 8) & 255u) / 640.0;
  vec3 wave = abs(fract(float(hash >> 16) / 65536.0 + vec3(0.0, 2.0 / 3.0, 1.0 / 3.0)) * 6.0 - 3.0) - 1.0;
  return 1.0 - saturation * (1.0 - clamp(wave, 0.0, 1.0));
}`;
