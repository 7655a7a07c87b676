// The two chains of affines that WEBKNOSSOS's editors write, made from and read back to what a person chose.
import { type Affine, chainAffines, IDENTITY, invertAffine, scaling, translation } from "./affine";
import type { TransformStep } from "./transform-steps";
import { AXES, type Axis, perAxis, scale, type Vec3 } from "./vector";

/** Turns about one axis, keeping physical shapes where voxels are not cubes. */
export function rotationAbout(axis: Axis, degrees: number, voxelSize: Vec3): Affine {
  const exact = (value: number): number => (degrees % 90 === 0 ? Math.round(value) : value) + 0;
  const [cosine, sine] = [exact(Math.cos((degrees * Math.PI) / 180)), exact(Math.sin((degrees * Math.PI) / 180))];
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  const matrix = [...IDENTITY];
  [matrix[5 * u], matrix[5 * v]] = [cosine, cosine];
  matrix[4 * u + v] = 0 - (sine * voxelSize[v]) / voxelSize[u];
  matrix[4 * v + u] = (sine * voxelSize[u]) / voxelSize[v];
  return matrix;
}

function degreesOf(matrix: Affine, axis: Axis, voxelSize: Vec3): number {
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  const radians = Math.atan2((matrix[4 * v + u] * voxelSize[v]) / voxelSize[u], matrix[5 * u]);
  return Number(((radians * 180) / Math.PI).toFixed(9)) + 0;
}

const about = (center: Vec3, matrices: readonly Affine[]): TransformStep[] =>
  [translation(scale(center, -1)), ...matrices, translation(center)].map((matrix) => ({ type: "affine", matrix }));

const matricesOf = (steps: readonly TransformStep[]): Affine[] =>
  steps.flatMap((step) => (step.type === "affine" ? [step.matrix] : []));

const shiftOf = (matrix: Affine): Vec3 => perAxis((axis) => matrix[4 * axis + 3]);

const areAlike = (steps: readonly TransformStep[], matrices: readonly Affine[]): boolean =>
  matricesOf(steps).every((own, step) => own.every((entry, at) => Math.abs(entry - matrices[step][at]) < 1e-6));

/** How a whole dataset is turned. */
export interface QuarterTurns {
  /** About x, then y, then z. */
  readonly degrees: Vec3;
  readonly mirrored: readonly boolean[];
}

/** Five affines, or none if nothing is turned. */
export function stepsOfTurns({ degrees, mirrored }: QuarterTurns, center: Vec3, voxelSize: Vec3): TransformStep[] {
  if (AXES.every((axis) => degrees[axis] === 0 && !mirrored[axis])) return [];
  const mirror = (axis: Axis): Affine => scaling(perAxis((own) => (own === axis && mirrored[axis] ? -1 : 1)));
  return about(
    center,
    AXES.map((axis) => chainAffines(rotationAbout(axis, degrees[axis], voxelSize), mirror(axis))),
  );
}

/** Undefined if the steps are something else. */
export function turnsOf(steps: readonly TransformStep[], voxelSize: Vec3): QuarterTurns | undefined {
  if (steps.length === 0) return { degrees: [0, 0, 0], mirrored: [false, false, false] };
  const matrices = matricesOf(steps);
  if (steps.length !== 5 || matrices.length !== 5) return undefined;
  const turns = {
    degrees: perAxis((axis) => (90 * Math.round(degreesOf(matrices[1 + axis], axis, voxelSize) / 90) + 360) % 360),
    mirrored: AXES.map((axis) => matrices[1 + axis][5 * axis] < 0),
  };
  // WEBKNOSSOS turns voxels as if they were cubes.
  const sizes: Vec3[] = [voxelSize, [1, 1, 1]];
  return sizes.some((size) => areAlike(stepsOfTurns(turns, shiftOf(matrices[4]), size), matrices)) ? turns : undefined;
}

/** How one layer is moved by hand, after the steps in `before`. */
export interface Placement {
  readonly before: readonly TransformStep[];
  readonly center: Vec3;
  readonly scale: Vec3;
  /** About x, then y, then z. */
  readonly degrees: Vec3;
  readonly shift: Vec3;
}

/** Seven affines follow the earlier steps. */
export const stepsOfPlacement = (placement: Placement, voxelSize: Vec3): TransformStep[] => [
  ...placement.before,
  ...about(placement.center, [
    scaling(placement.scale),
    ...AXES.map((axis) => rotationAbout(axis, placement.degrees[axis], voxelSize)),
    translation(placement.shift),
  ]),
];

/** What the last seven steps say. If they are something else, a placement about `center` that adds nothing yet. */
export function placementOf(steps: readonly TransformStep[], center: Vec3, voxelSize: Vec3): Placement {
  const matrices = matricesOf(steps.slice(-7));
  const plain: Placement = { before: steps, center, scale: [1, 1, 1], degrees: [0, 0, 0], shift: [0, 0, 0] };
  if (matrices.length < 7) return plain;
  const read: Placement = {
    before: [],
    center: shiftOf(invertAffine(matrices[0])),
    scale: perAxis((axis) => matrices[1][5 * axis]),
    degrees: perAxis((axis) => degreesOf(matrices[2 + axis], axis, voxelSize)),
    shift: shiftOf(matrices[5]),
  };
  return areAlike(stepsOfPlacement(read, voxelSize), matrices) ? { ...read, before: steps.slice(0, -7) } : plain;
}
