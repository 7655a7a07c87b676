import {
  add,
  applyAffine,
  type Box,
  boxContains,
  boxEnd,
  multiply,
  norm,
  perAxis,
  scale,
  subtract,
  type Transform,
  type Vec3,
} from "@lamella/geometry";
import { type PaneView, paneToWorld } from "@lamella/scene";
import { cellsOnPatch } from "./plane-buckets";

/** A pane as it lies in a layer under a spline: a grid of its points, between which the GPU interpolates. */
export interface BentPatch {
  /** Along each side. */
  readonly cells: number;
  /** In the layer's voxels, row by row. */
  readonly points: readonly Vec3[];
}

const [FEWEST_CELLS, MOST_CELLS] = [4, 64];
/** A grid that strays by this many pixels strays by a quarter of it once its cells are halved. */
const TOLERANCE = 1.6;

/** Halves the cells until the grid is true to within a pixel wherever it meets the layer's box. */
export function bentPatch(view: PaneView, toWorld: Transform<"layer", "world">, box: Box): BentPatch {
  const { width, height } = view.pane;
  const pointAt = (column: number, row: number, cells: number): Vec3 =>
    toWorld.invert(paneToWorld(view, [(width * column) / cells, (height * row) / cells]));
  const linear = toWorld.affineAt(toWorld.invert(view.center)).map((entry, index) => (index % 4 === 3 ? 0 : entry));
  const inPixels = (offset: Vec3): number => norm(multiply(applyAffine(linear, offset), view.stretch)) / view.zoom;
  const near = { topLeft: subtract(box.topLeft, scale(box.size, 0.25)), size: scale(box.size, 1.5) };

  let cells = FEWEST_CELLS;
  let points = Array.from({ length: (cells + 1) ** 2 }, (_, at) =>
    pointAt(at % (cells + 1), Math.floor(at / (cells + 1)), cells),
  );
  for (let isTrue = false; !isTrue && cells < MOST_CELLS; cells *= 2) {
    const coarse = points;
    const known = (column: number, row: number): Vec3 => coarse[row * (cells + 1) + column];
    let [stray, hasMetLayer] = [0, false];
    points = [];
    for (let row = 0; row <= 2 * cells; row++) {
      for (let column = 0; column <= 2 * cells; column++) {
        // A cell's diagonal runs from its top right to its bottom left.
        const ends = [known((column + 1) >> 1, row >> 1), known(column >> 1, (row + 1) >> 1)];
        const point = (column | row) & 1 ? pointAt(column, row, 2 * cells) : ends[0];
        points.push(point);
        if (!boxContains(near, point)) continue;
        hasMetLayer = true;
        stray = Math.max(stray, inPixels(subtract(point, scale(add(ends[0], ends[1]), 0.5))));
      }
    }
    isTrue = stray < TOLERANCE && (hasMetLayer || cells >= 2 * FEWEST_CELLS);
  }
  return { cells, points };
}

/** The buckets of `grid` that the patch passes through, or its middle `share`; undefined if there are more than `limit`. */
export function bucketsOnBentPatch(
  { cells, points }: BentPatch,
  toBuckets: (point: Vec3) => Vec3,
  { grid, limit, share }: { grid: Box; limit: number; share: number },
): Vec3[] | undefined {
  const [inBuckets, found, end] = [points.map(toBuckets), new Map<number, Vec3>(), boxEnd(grid)];
  const take = (bucket: Vec3): void => {
    const [x, y, z] = subtract(bucket, grid.topLeft);
    found.set((z * grid.size[1] + y) * grid.size[0] + x, bucket);
  };
  const skipped = Math.ceil((cells * (1 - share)) / 2 - 1e-9);
  for (let row = skipped; row < cells - skipped; row++) {
    for (let column = skipped; column < cells - skipped; column++) {
      const at = row * (cells + 1) + column;
      const [a, b, c, d] = [inBuckets[at], inBuckets[at + 1], inBuckets[at + cells + 1], inBuckets[at + cells + 2]];
      const first = perAxis((axis) =>
        Math.max(grid.topLeft[axis], Math.floor(Math.min(a[axis], b[axis], c[axis], d[axis]))),
      );
      const last = perAxis((axis) => Math.min(end[axis] - 1, Math.floor(Math.max(a[axis], b[axis], c[axis], d[axis]))));
      const spans = subtract(last, first);
      if (Math.min(...spans) <= 1 && Math.max(...spans) <= 8) {
        for (let z = first[2]; z <= last[2]; z++)
          for (let y = first[1]; y <= last[1]; y++) for (let x = first[0]; x <= last[0]; x++) take([x, y, z]);
      } else {
        for (const origin of [a, d]) {
          const buckets = cellsOnPatch({ origin, across: subtract(b, origin), down: subtract(c, origin) }, grid, limit);
          if (!buckets) return undefined;
          for (const bucket of buckets) take(bucket);
        }
      }
      if (found.size > limit) return undefined;
    }
  }
  return [...found.values()];
}
