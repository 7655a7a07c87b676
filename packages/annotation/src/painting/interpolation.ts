import { refuse } from "../model/errors";
import type { Shape } from "./coverage";
import { readSegment, type VoxelReader } from "./labels";
import {
  cornersOf,
  emptyMask,
  forEachRun,
  hasCell,
  type Mask,
  type Point2,
  type Rect,
  rectAround,
  reframed,
} from "./mask";
import type { Sheet } from "./sheet";

/** How many slices apart the two ends may be. */
export const MAX_SLICES_BETWEEN = 256;

const FAR = 1e9;

/** Turns squared distances along a line into the least over all of its points: the lower envelope of parabolas. */
function spreadAlong(values: Float64Array, start: number, stride: number, length: number): void {
  const line = Float64Array.from({ length }, (_, at) => values[start + at * stride]);
  const [apexes, ends] = [[0], [] as number[]];
  const meeting = (a: number, b: number): number => (line[b] + b * b - line[a] - a * a) / (2 * (b - a));
  for (let at = 1; at < length; at++) {
    while (ends.length > 0 && meeting(apexes[ends.length], at) <= ends[ends.length - 1]) {
      apexes.pop();
      ends.pop();
    }
    ends.push(meeting(apexes[ends.length], at));
    apexes.push(at);
  }
  for (let at = 0, piece = 0; at < length; at++) {
    while (ends[piece] < at) piece++;
    values[start + at * stride] = (at - apexes[piece]) ** 2 + line[apexes[piece]];
  }
}

/** For each cell, how far it is from the shape's edge: negative inside. */
export function signedDistances({ width, height, cells }: Mask): Float64Array {
  const [toOutside, toInside] = [0, 1].map((target) => {
    const squared = Float64Array.from(cells, (cell) => (cell === target ? 0 : FAR));
    for (let u = 0; u < width; u++) spreadAlong(squared, u, width, height);
    for (let v = 0; v < height; v++) spreadAlong(squared, v * width, 1, width);
    return squared;
  });
  return toInside.map((squared, at) => (cells[at] ? 0.5 - Math.sqrt(toOutside[at]) : Math.sqrt(squared) - 0.5));
}

interface Outline {
  readonly mask: Mask;
  readonly area: number;
  readonly middle: Point2;
}

/** Crops a shape to its cells. */
function measured(mask: Mask): Outline | undefined {
  const ends: Point2[] = [];
  let [area, sumU, sumV] = [0, 0, 0];
  forEachRun(mask, (v, start, end) => {
    ends.push([start, v], [end - 1, v]);
    area += end - start;
    sumU += ((end - start) * (start + end - 1)) / 2;
    sumV += (end - start) * v;
  });
  return area > 0 ? { mask: reframed(mask, rectAround(ends)), area, middle: [sumU / area, sumV / area] } : undefined;
}

const shifted = (mask: Mask, [u, v]: Point2): Mask => ({ ...mask, left: mask.left + u, top: mask.top + v });

/** Returns what gives the shape at a share of the way from one to the other. */
function morph(from: Outline, to: Outline): (share: number) => Mask {
  let shared = 0;
  forEachRun(from.mask, (v, start, end) => {
    for (let u = start; u < end; u++) shared += Number(hasCell(to.mask, u, v));
  });
  // Blending alone would pinch off a neurite that runs aslant, so such ends are laid over each other first.
  const drifts = shared < 0.8 * Math.min(from.area, to.area);
  const [u, v] = [0, 1].map((axis) => (drifts ? Math.round(to.middle[axis] - from.middle[axis]) : 0));
  const ends = [from.mask, shifted(to.mask, [-u, -v])];
  const rect = rectAround(ends.flatMap(cornersOf), [1, 1]);
  const [near, far] = ends.map((mask) => signedDistances(reframed(mask, rect)));
  return (share) => {
    const mask = emptyMask(rect);
    for (let at = 0; at < near.length; at++) mask.cells[at] = Number(near[at] + share * (far[at] - near[at]) < 0);
    return shifted(mask, [Math.round(share * u), Math.round(share * v)]);
  };
}

export interface Span {
  /** The slice that was painted before, and the one on show. They are parallel, and of one mag. */
  readonly from: Sheet;
  readonly to: Sheet;
  /** The segment is taken only as far as it lies within this. */
  readonly rect: Rect;
  readonly id: bigint;
}

function slicesApart({ from, to }: Span): number {
  const count = Math.round(Math.abs(to.depth - from.depth));
  if (count > MAX_SLICES_BETWEEN) refuse(`The slices are ${count} apart, and may be at most ${MAX_SLICES_BETWEEN}`);
  return count;
}

const sheetAt = ({ from, to }: Span, step: number): Sheet => ({
  ...from,
  depth: from.depth + step * Math.sign(to.depth - from.depth),
});

async function outlineOn(source: VoxelReader, span: Span, end: "from" | "to"): Promise<Outline> {
  const where = end === "to" ? "this slice" : "the slice that was painted before";
  const outline = measured(await readSegment(source, span[end], span.rect, span.id));
  return outline ?? refuse(`Segment ${span.id} is not in view on ${where}`);
}

function* shapesAlong(span: Span, last: number, maskAt: (step: number) => Mask): Generator<Shape> {
  for (let step = 1; step <= last; step++) yield { sheet: sheetAt(span, step), mask: maskAt(step) };
}

/** The segment on each slice between the two, passing from its shape on one to that on the other. */
export async function interpolate(source: VoxelReader, span: Span): Promise<Iterable<Shape>> {
  const count = slicesApart(span);
  if (count < 2) refuse("There is no slice between this one and the one that was painted before");
  const shapeAt = morph(await outlineOn(source, span, "from"), await outlineOn(source, span, "to"));
  return shapesAlong(span, count - 1, (step) => shapeAt(step / count));
}

/** The segment's shape on the first slice, on each slice up to and including the second. */
export async function extrude(source: VoxelReader, span: Span): Promise<Iterable<Shape>> {
  const count = slicesApart(span);
  const { mask } = await outlineOn(source, span, "from");
  return shapesAlong(span, count, () => mask);
}
