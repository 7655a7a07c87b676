/** One number per dimension. */
export type Index = readonly number[];

/** An N-dimensional box. */
export interface Region {
  readonly origin: Index;
  readonly shape: Index;
}

export const countOf = (shape: Index): number => shape.reduce((count, extent) => count * extent, 1);

export function intersectRegions(a: Region, b: Region): Region {
  const origin = a.origin.map((start, axis) => Math.max(start, b.origin[axis]));
  const shape = origin.map((start, axis) =>
    Math.max(0, Math.min(a.origin[axis] + a.shape[axis], b.origin[axis] + b.shape[axis]) - start),
  );
  return { origin, shape };
}

/** The whole cells, of a grid anchored at the origin, that `region` touches. The first dimension runs fastest. */
export function* cellsOf(region: Region, shape: Index): Generator<Region> {
  if (countOf(region.shape) === 0) return;
  const first = region.origin.map((start, axis) => Math.floor(start / shape[axis]) * shape[axis]);
  const origin = [...first];
  for (let axis = 0; axis < shape.length; ) {
    yield { origin: [...origin], shape };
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
