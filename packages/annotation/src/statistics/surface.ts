import { add, cross, dot, norm, perAxis, scale, type Vec3 } from "@lamella/geometry";

// Crofton's formula: a surface's area is twice the mean, over all directions, of how often the lines of a bundle of unit
// density cross it. Unlike a count of voxel faces or of marching cubes' triangles, it does not measure the staircase.

/** A voxel's edges along x, y and z, as physical vectors. */
export type VoxelEdges = readonly [Vec3, Vec3, Vec3];

/** A step between two voxels, and the area that each such step out of a segment stands for. */
export interface Probe {
  /** Never towards a higher z, and shorter than a bucket. */
  readonly step: Vec3;
  readonly area: number;
}

const LONGEST_STEP = 31;
const SAMPLED_DIRECTIONS = 4000;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

export const volumeSpanned = ([a, b, c]: VoxelEdges): number => Math.abs(dot(a, cross(b, c)));

const commonDivisor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonDivisor(b, a % b));

/** Towards half of a cube's 26 neighbours. The cube is made of as many voxels as bring its edges to equal length. */
function stepsFor(edges: VoxelEdges): Vec3[] {
  const longest = Math.max(...edges.map(norm));
  const cube = perAxis((axis) => Math.min(LONGEST_STEP, Math.round(longest / norm(edges[axis]))));
  return Array.from({ length: 13 }, (_, neighbour) => {
    const step = perAxis((axis) => ((Math.floor(neighbour / 3 ** axis) % 3) - 1) * cube[axis]);
    const divisor = step.reduce(commonDivisor);
    return perAxis((axis) => step[axis] / divisor);
  });
}

/** For each line, the share of all directions that are nearer to it than to the others. */
function sharesOf(lines: readonly Vec3[]): number[] {
  const units = lines.map((line) => scale(line, 1 / norm(line)));
  const shares = lines.map(() => 0);
  for (let sample = 0; sample < SAMPLED_DIRECTIONS; sample++) {
    const z = (sample + 0.5) / SAMPLED_DIRECTIONS;
    const [radius, angle] = [Math.sqrt(1 - z * z), sample * GOLDEN_ANGLE];
    const direction: Vec3 = [radius * Math.cos(angle), radius * Math.sin(angle), z];
    const nearness = units.map((unit) => Math.abs(dot(unit, direction)));
    shares[nearness.indexOf(Math.max(...nearness))] += 1 / SAMPLED_DIRECTIONS;
  }
  return shares;
}

export function probesFor(edges: VoxelEdges): Probe[] {
  const steps = stepsFor(edges);
  const lines = steps.map((step) => edges.map((edge, axis) => scale(edge, step[axis])).reduce(add));
  const shares = sharesOf(lines);
  // A line that leaves has also entered, which makes two crossings.
  return steps.map((step, at) => ({ step, area: (4 * shares[at] * volumeSpanned(edges)) / norm(lines[at]) }));
}
