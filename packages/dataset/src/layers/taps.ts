/** The source voxels along one axis that make one target voxel, each with its weight. */
export type Taps = readonly (readonly [index: number, weight: number])[];

/** `factor` is target voxels per source voxel. The rules are those of PyTorch's `interpolate`. */
export type Sampler = (target: number, factor: number, sourceLength: number, targetLength: number) => Taps;

/** Keeps a position that should be whole from falling just below. */
const NUDGE = 1e-9;

const within = (index: number, length: number): number => Math.min(length - 1, Math.max(0, index));

export const nearest: Sampler = (target, factor, length) => [[within(Math.floor(target / factor + NUDGE), length), 1]];

export const nearestExact: Sampler = (target, factor, length) => nearest(target + 0.5, factor, length, 0);

export const linear: Sampler = (target, factor, length) => {
  const position = Math.max(0, (target + 0.5) / factor - 0.5);
  const low = Math.floor(position);
  const high = [within(low + 1, length), position - low] as const;
  return [[within(low, length), 1 - high[1]], ...(high[1] > 0 ? [high] : [])];
};

export const area: Sampler = (target, _, length, targetLength) => {
  const first = Math.floor((target * length) / targetLength);
  const count = Math.ceil(((target + 1) * length) / targetLength) - first;
  return Array.from({ length: count }, (_, offset) => [first + offset, 1 / count]);
};

/** Keys's cubic convolution. */
const A = -0.75;
const cubicWeight = (distance: number): number =>
  distance <= 1
    ? ((A + 2) * distance - (A + 3)) * distance ** 2 + 1
    : A * (((distance - 5) * distance + 8) * distance - 4);

export const cubic: Sampler = (target, factor, length) => {
  const position = (target + 0.5) / factor - 0.5;
  const low = Math.floor(position);
  return [-1, 0, 1, 2].map((offset) => [within(low + offset, length), cubicWeight(Math.abs(position - low - offset))]);
};
