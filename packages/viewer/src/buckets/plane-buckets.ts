import {
  AXES,
  type Axis,
  add,
  type Box,
  boxEnd,
  cross,
  dot,
  norm,
  perAxis,
  scale,
  subtract,
  type Vec3,
} from "@lamella/geometry";

/** The points `origin + a * across + b * down`, for a and b from 0 to 1. */
export interface Parallelogram {
  readonly origin: Vec3;
  readonly across: Vec3;
  readonly down: Vec3;
}

/** Keeps a page table within the size of a 3D texture. */
const MAX_CELLS_ALONG_AXIS = 1024;

/** Slack for rounding, in cells. */
const TOLERANCE = 1e-9;

/** `patch`, shrunk about its middle. */
export const shrunk = ({ origin, across, down }: Parallelogram, factor: number): Parallelogram => ({
  origin: add(origin, scale(add(across, down), (1 - factor) / 2)),
  across: scale(across, factor),
  down: scale(down, factor),
});

/**
 * The unit cells of `grid` that `patch` passes through, at any angle; undefined if there are more than `limit`.
 * The cost follows the patch's area, not the volume of the box around it.
 */
export function cellsOnPatch(patch: Parallelogram, grid: Box, limit: number): Vec3[] | undefined {
  const { origin, across, down } = patch;
  const gridEnd = boxEnd(grid);
  const reach = (axis: Axis, side: (...values: number[]) => number): number =>
    Math.floor(origin[axis] + side(0, across[axis]) + side(0, down[axis]));
  const first = perAxis((axis) => Math.max(grid.topLeft[axis], reach(axis, Math.min)));
  const last = perAxis((axis) => Math.min(gridEnd[axis] - 1, reach(axis, Math.max)));
  const counts = perAxis((axis) => last[axis] - first[axis] + 1);
  const normal = cross(across, down);
  if (counts.some((count) => count <= 0) || norm(normal) === 0) return [];

  // Along the axis that it faces most, the plane cuts at most three cells of each column.
  const [i, j, facing] = AXES.toSorted((a, b) => Math.abs(normal[a]) - Math.abs(normal[b]));
  if (counts[i] * counts[j] > limit * 4 || Math.max(...counts) > MAX_CELLS_ALONG_AXIS) return undefined;
  const [slopeI, slopeJ] = [-normal[i] / normal[facing], -normal[j] / normal[facing]];
  const spread = (Math.abs(slopeI) + Math.abs(slopeJ)) / 2;

  // These give a point's a and b; a cell reaches `margin` beyond its centre's.
  const edges = [cross(down, normal), cross(normal, across)].map((perpendicular) => {
    const gradient = scale(perpendicular, 1 / dot(normal, normal));
    return { gradient, margin: gradient.reduce((sum, part) => sum + Math.abs(part), 0) / 2 + TOLERANCE };
  });
  const centreOrigin = subtract(origin, [0.5, 0.5, 0.5]);
  const touches = (cell: Vec3): boolean =>
    edges.every(({ gradient, margin }) => Math.abs(dot(subtract(cell, centreOrigin), gradient) - 0.5) <= 0.5 + margin);

  const cells: Vec3[] = [];
  for (let b = first[j]; b <= last[j]; b++) {
    for (let a = first[i]; a <= last[i]; a++) {
      const middle = origin[facing] + slopeI * (a + 0.5 - origin[i]) + slopeJ * (b + 0.5 - origin[j]);
      const end = Math.min(last[facing], Math.floor(middle + spread));
      for (let c = Math.max(first[facing], Math.floor(middle - spread)); c <= end; c++) {
        const cell = perAxis((axis) => (axis === i ? a : axis === j ? b : c));
        if (touches(cell)) cells.push(cell);
      }
    }
    if (cells.length > limit) return undefined;
  }
  return cells;
}
