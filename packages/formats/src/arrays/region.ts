/** One number per dimension. */
export type Index = readonly number[];

/** An N-dimensional box. */
export interface Region {
  readonly origin: Index;
  readonly shape: Index;
}

// These run for every chunk. Plain loops are fast from the first call, and cost the compiler little.

/** V8 keeps arrays of numbers in several forms, and compiles a function anew for each. This gives the plainest. */
export function indexOf(length: number, valueAt: (axis: number) => number): number[] {
  const index: number[] = [];
  for (let axis = 0; axis < length; axis++) index.push(Math.trunc(valueAt(axis)));
  return index;
}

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

/** Moves `origin` to the next cell. False after the last. */
function advance(origin: number[], first: Index, shape: Index, region: Region): boolean {
  for (let axis = 0; axis < shape.length; axis++) {
    origin[axis] += shape[axis];
    if (origin[axis] < region.origin[axis] + region.shape[axis]) return true;
    origin[axis] = first[axis];
  }
  return false;
}

/** The whole cells, of a grid anchored at the origin, that `region` touches. The first dimension runs fastest. */
export function* cellsOf(region: Region, cell: Index): Generator<Region> {
  if (countOf(region.shape) === 0) return;
  const shape = indexOf(cell.length, (axis) => cell[axis]);
  const first = indexOf(cell.length, (axis) => Math.floor(region.origin[axis] / shape[axis]) * shape[axis]);
  const origin = first.slice();
  do yield { origin: origin.slice(), shape };
  while (advance(origin, first, shape, region));
}

/** Where a cell lies in its grid. */
export const gridPosition = (cell: Region): Index => cell.origin.map((start, axis) => start / cell.shape[axis]);

export const equalIndex = (a: Index, b: Index): boolean =>
  a.length === b.length && a.every((value, axis) => value === b[axis]);
