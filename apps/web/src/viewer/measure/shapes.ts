import { cross, dot, norm, scale, subtract, type Vec3 } from "@lamella/geometry";

type Point2 = readonly [number, number];

export const legLengths = (points: readonly Vec3[]): number[] =>
  points.slice(1).map((point, at) => norm(subtract(point, points[at])));

export const pathLength = (points: readonly Vec3[]): number => legLengths(points).reduce((sum, leg) => sum + leg, 0);

const longest = (vectors: readonly Vec3[]): Vec3 => vectors.reduce((a, b) => (norm(b) > norm(a) ? b : a), [0, 0, 0]);

/** Points of one plane, in true lengths along two directions of it. None if they lie on a line. */
function flattened(points: readonly Vec3[]): Point2[] {
  const offsets = points.map((point) => subtract(point, points[0]));
  const along = longest(offsets);
  const across = cross(longest(offsets.map((offset) => cross(along, offset))), along);
  if (norm(across) === 0) return [];
  const [u, v] = [along, across].map((direction) => scale(direction, 1 / norm(direction)));
  return offsets.map((offset) => [dot(offset, u), dot(offset, v)]);
}

interface Side {
  readonly top: number;
  readonly bottom: number;
  readonly winding: number;
  xAt(y: number): number;
}

/** The area inside the outline between two heights that all of `sides` span. */
function areaOfStrip(sides: readonly Side[], top: number, bottom: number): number {
  const heights = [top, bottom];
  for (const [at, a] of sides.entries()) {
    for (const b of sides.slice(0, at)) {
      const [above, below] = [a.xAt(top) - b.xAt(top), a.xAt(bottom) - b.xAt(bottom)];
      if (above * below < 0) heights.push(top + ((bottom - top) * above) / (above - below));
    }
  }
  heights.sort((a, b) => a - b);
  // Between crossings the inside is made of trapezia, whose area is their height times their width half way down.
  let area = 0;
  for (let at = 1; at < heights.length; at++) {
    const middle = (heights[at - 1] + heights[at]) / 2;
    const cuts = sides.map(({ xAt, winding }) => ({ x: xAt(middle), winding })).sort((a, b) => a.x - b.x);
    let turns = 0;
    for (const [index, { x, winding }] of cuts.entries()) {
      if (turns !== 0) area += (x - cuts[index - 1].x) * (heights[at] - heights[at - 1]);
      turns += winding;
    }
  }
  return area;
}

/**
 * The area that a flat, closed outline goes around. A hand often overshoots the start or crosses its own line, so each
 * place counts once, whichever way and however often it is circled.
 */
export function enclosedArea(outline: readonly Vec3[]): number {
  const points = flattened(outline);
  const waiting = points
    .map(([x, y], at): Side => {
      const [nextX, nextY] = points[(at + 1) % points.length];
      const xAt = (height: number): number => x + ((nextX - x) * (height - y)) / (nextY - y);
      return { top: Math.min(y, nextY), bottom: Math.max(y, nextY), winding: Math.sign(nextY - y), xAt };
    })
    .sort((a, b) => b.top - a.top);
  const heights = [...new Set(points.map(([, y]) => y))].sort((a, b) => a - b);
  let sides: Side[] = [];
  let area = 0;
  for (const [at, top] of heights.slice(0, -1).entries()) {
    while (waiting.at(-1)?.top === top) sides.push(...waiting.splice(-1));
    sides = sides.filter(({ bottom }) => bottom > top);
    area += areaOfStrip(sides, top, heights[at + 1]);
  }
  return area;
}
