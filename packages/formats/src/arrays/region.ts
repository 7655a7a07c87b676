/** One number per dimension. */
export type Index = readonly number[];

/** An N-dimensional box. */
export interface Region {
  readonly origin: Index;
  readonly shape: Index;
}

// These run for every chunk. Plain loops are fast from the first call, and cost the compiler little.

export function countOf(shape: Index): number {
  let count = 1;
  for (let axis = 0; axis < shape.length; axis++) count *= shape[axis];
  return count;
}

export function intersectRegions(a: Region, b: Region): Region {
  const origin: number[] = [];
  const shape: number[] = [];
  for (let axis = 0; axis < a.origin.length; axis++) {
    const start = Math.max(a.origin[axis], b.origin[axis]);
    origin.push(start);
    shape.push(Math.max(0, Math.min(a.origin[axis] + a.shape[axis], b.origin[axis] + b.shape[axis]) - start));
  }
  return { origin, shape };
}

/** The whole cells, of a grid anchored at the origin, that `region` touches. The first dimension runs fastest. */
export function* cellsOf(region: Region, shape: Index): Generator<Region> {
  if (countOf(region.shape) === 0) return;
  const first = region.origin.map((start, axis) => Math.floor(start / shape[axis]) * shape[axis]);
  const origin = [...first];
  for (let axis = 0; axis < shape.length; ) {
    yield { origin: origin.slice(), shape };
    for (axis = 0; axis < shape.length; axis++) {
      origin[axis] += shape[axis];
      if (origin[axis] < region.origin[axis] + region.shape[axis]) break;
      origin[axis] = first[axis];
    }
  }
}

/** Where a cell lies in its grid. */
export const gridPosition = (cell: Region): Index => cell.origin.map((start, axis) => start / cell.shape[axis]);

export const equalIndex = (a: Index, b: Index): boolean =>
  a.length === b.length && a.every((value, axis) => value === b[axis]);
