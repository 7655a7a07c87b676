import {
  cornersOf,
  emptyMask,
  indexIn,
  intersectRects,
  type Mask,
  type Point2,
  type Rect,
  rectAround,
  reframed,
} from "./mask";

/** Makes lengths on a sheet true: a step (u, v) is as long as the vector (`a * u + b * v`, `c * v`). */
export type Metric = readonly [a: number, b: number, c: number];

/** A mask grows by this many cells more than it must, so that it is seldom copied. */
const GROWTH = 64;

/** Sets a line of cells without gaps, from the cell of one point to that of another. */
function drawLine(mask: Mask, from: Point2, to: Point2): void {
  const [u, v] = from.map(Math.floor);
  const [across, down] = [Math.floor(to[0]) - u, Math.floor(to[1]) - v];
  const steps = Math.max(1, Math.abs(across), Math.abs(down));
  for (let step = 0; step <= steps; step++) {
    const index = indexIn(mask, u + Math.round((across * step) / steps), v + Math.round((down * step) / steps));
    if (index >= 0) mask.cells[index] = 1;
  }
}

/** The trail of a round brush. It always has the cells under the brush's middle, so radius 0 draws one cell wide. */
export class BrushStroke {
  mask: Mask = emptyMask({ left: 0, top: 0, width: 0, height: 0 });
  #last: Point2 | undefined;

  constructor(
    private readonly bounds: Rect,
    private readonly metric: Metric,
    private readonly radius: number,
  ) {}

  moveTo(to: Point2): void {
    const from = this.#last ?? to;
    this.#last = to;
    const { radius } = this;
    const [a, b, c] = this.metric;
    const reach: Point2 = [(radius * Math.hypot(1, b / c)) / a, radius / c];
    const rect = intersectRects(this.bounds, rectAround([from, to], reach));
    if (rect.width * rect.height === 0) return;
    const mask = this.#covering(rect);
    drawLine(mask, from, to);
    if (radius === 0) return;

    const [alongX, alongY] = [a * (to[0] - from[0]) + b * (to[1] - from[1]), c * (to[1] - from[1])];
    const squaredLength = alongX ** 2 + alongY ** 2 || 1;
    for (let v = rect.top; v < rect.top + rect.height; v++) {
      const down = v + 0.5 - from[1];
      const y = c * down;
      for (let u = rect.left, index = indexIn(mask, u, v); u < rect.left + rect.width; u++, index++) {
        if (mask.cells[index]) continue;
        const x = a * (u + 0.5 - from[0]) + b * down;
        const share = Math.min(1, Math.max(0, (x * alongX + y * alongY) / squaredLength));
        if ((x - share * alongX) ** 2 + (y - share * alongY) ** 2 <= radius * radius) mask.cells[index] = 1;
      }
    }
  }

  #covering(rect: Rect): Mask {
    const { mask } = this;
    if (cornersOf(rect).every(([u, v]) => indexIn(mask, u, v) >= 0)) return mask;
    const kept = mask.cells.length > 0 ? cornersOf(mask) : [];
    const needed = rectAround([...kept, ...cornersOf(rectAround(cornersOf(rect), [GROWTH, GROWTH]))]);
    this.mask = reframed(mask, intersectRects(this.bounds, needed));
    return this.mask;
  }
}

/** An outline, closed from its last point to its first, with all that it winds around. */
export function lassoMask(bounds: Rect, outline: readonly Point2[]): Mask {
  const mask = emptyMask(intersectRects(bounds, rectAround(outline)));
  const { left, top, width, height } = mask;
  const crossings = Array.from({ length: height }, (): [u: number, turn: number][] => []);
  for (const [index, from] of outline.entries()) {
    const to = outline[(index + 1) % outline.length];
    drawLine(mask, from, to);
    const end = Math.min(top + height, Math.ceil(Math.max(from[1], to[1]) - 0.5));
    for (let v = Math.max(top, Math.ceil(Math.min(from[1], to[1]) - 0.5)); v < end; v++) {
      const u = from[0] + ((v + 0.5 - from[1]) * (to[0] - from[0])) / (to[1] - from[1]);
      crossings[v - top].push([u, Math.sign(to[1] - from[1])]);
    }
  }
  const column = (u: number): number => Math.min(width, Math.max(0, Math.ceil(u - 0.5) - left));
  for (const [row, found] of crossings.entries()) {
    let winding = 0;
    for (const [index, [u, turn]] of found.sort((a, b) => a[0] - b[0]).entries()) {
      winding += turn;
      if (winding !== 0) mask.cells.fill(1, row * width + column(u), row * width + column(found[index + 1][0]));
    }
  }
  return mask;
}
