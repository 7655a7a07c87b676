import { refuse } from "../model/errors";

export type Point2 = readonly [number, number];

export interface Rect {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** Some cells of a sheet: `cells` holds 1 or 0 for each cell of the rectangle, row by row. */
export interface Mask extends Rect {
  readonly cells: Uint8Array;
}

export const MAX_MASK_CELLS = 4096 ** 2;

export function emptyMask({ left, top, width, height }: Rect): Mask {
  if (width * height > MAX_MASK_CELLS) {
    refuse(`That spans ${width} × ${height} voxels, and a tool takes 4096 × 4096 at a time. Zoom in`);
  }
  return { left, top, width, height, cells: new Uint8Array(width * height) };
}

export function intersectRects(a: Rect, b: Rect): Rect {
  const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
  const width = Math.max(0, Math.min(a.left + a.width, b.left + b.width) - left);
  return { left, top, width, height: Math.max(0, Math.min(a.top + a.height, b.top + b.height) - top) };
}

/** The cells that hold the points, or lie within `margin` of them. */
export function rectAround(points: readonly Point2[], margin: Point2 = [0, 0]): Rect {
  const [[left, width], [top, height]] = [0, 1].map((axis) => {
    const extreme = (pick: (a: number, b: number) => number): number =>
      points.reduce((found, point) => pick(found, point[axis]), points[0][axis]);
    const first = Math.floor(extreme(Math.min) - margin[axis]);
    return [first, Math.floor(extreme(Math.max) + margin[axis]) + 1 - first];
  });
  return { left, top, width, height };
}

export const cornersOf = ({ left, top, width, height }: Rect): Point2[] => [
  [left, top],
  [left + width - 1, top + height - 1],
];

/** Where a cell is in the rectangle's rows, or -1 outside it. */
export const indexIn = ({ left, top, width, height }: Rect, u: number, v: number): number =>
  u < left || v < top || u >= left + width || v >= top + height ? -1 : (v - top) * width + u - left;

export const hasCell = (mask: Mask, u: number, v: number): boolean => mask.cells[indexIn(mask, u, v)] === 1;

/** The same cells in another rectangle, without those that lie outside it. */
export function reframed(mask: Mask, rect: Rect): Mask {
  const result = emptyMask(rect);
  const { left, top, width, height } = intersectRects(mask, rect);
  for (let v = top; width > 0 && v < top + height; v++) {
    const from = indexIn(mask, left, v);
    result.cells.set(mask.cells.subarray(from, from + width), indexIn(result, left, v));
  }
  return result;
}

/** Calls `visit` for each unbroken run of cells in a row; `end` is not included. */
export function forEachRun(mask: Mask, visit: (v: number, start: number, end: number) => void): void {
  for (let row = 0; row < mask.height; row++) {
    const cells = mask.cells.subarray(row * mask.width, (row + 1) * mask.width);
    for (let start = cells.indexOf(1); start >= 0; ) {
      const gap = cells.indexOf(0, start);
      const end = gap < 0 ? mask.width : gap;
      visit(mask.top + row, mask.left + start, mask.left + end);
      start = cells.indexOf(1, end);
    }
  }
}

/** The cells with `value` that are joined, side to side, to those at the indices `seeds`. */
export function reachable(mask: Mask, value: 0 | 1, seeds: readonly number[]): Mask {
  const { width, cells } = mask;
  const result = emptyMask(mask);
  const isOpen = (index: number): boolean => cells[index] === value && result.cells[index] === 0;
  const stack = [...seeds];
  for (let seed = stack.pop(); seed !== undefined; seed = stack.pop()) {
    if (!isOpen(seed)) continue;
    const rowStart = seed - (seed % width);
    let [start, end] = [seed, seed + 1];
    while (start > rowStart && isOpen(start - 1)) start--;
    while (end < rowStart + width && isOpen(end)) end++;
    result.cells.fill(1, start, end);
    for (const step of [-width, width]) {
      for (let at = start; at < end; at++) {
        if (isOpen(at + step) && (at === start || !isOpen(at + step - 1))) stack.push(at + step);
      }
    }
  }
  return result;
}

/** The mask with all that it encloses. */
export function withoutHoles(mask: Mask): Mask {
  const { width, height } = mask;
  const rim: number[] = [];
  for (let u = 0; u < width; u++) rim.push(u, (height - 1) * width + u);
  for (let v = 0; v < height; v++) rim.push(v * width, (v + 1) * width - 1);
  const outside = reachable(mask, 0, rim);
  return { ...outside, cells: outside.cells.map((cell) => 1 - cell) };
}
