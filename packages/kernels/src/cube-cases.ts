// The triangles of marching cubes, derived from one rule. A corner's bits are its x, y and z. An edge is numbered
// 8 × its axis + its lower corner.
import { AXES, cross, norm, perAxis, subtract, type Vec3 } from "@lamella/geometry";

export interface CubeCase {
  /** The edges that the surface crosses. */
  readonly edges: Uint8Array;
  /** Three edges each, anticlockwise from outside. */
  readonly triangles: Uint8Array;
}

const edgeBetween = (a: number, b: number): number => 8 * Math.log2(a ^ b) + (a & b);
const middleOf = (edge: number): Vec3 => perAxis((axis) => (axis === edge >> 3 ? 0.5 : (edge >> axis) & 1));

/** Each face's corners, anticlockwise from outside. */
const FACES = AXES.flatMap((axis) => {
  const [u, v] = [1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3)];
  return [[v, u | v, u, 0], [0, u, u | v, v].map((corner) => corner | (1 << axis))];
});

/** The rule: on each face, a line cuts off each run of inner corners. Both cells at a face so draw the same lines. */
function loopsOf(corners: number): number[][] {
  const next = new Map<number, number>();
  for (const face of FACES) {
    const at = (step: number): number => face[step % 4];
    const isInner = (step: number): boolean => Boolean((corners >> at(step)) & 1);
    for (let step = 0; step < 4; step++) {
      if (isInner(step) || !isInner(step + 1)) continue;
      let last = step + 1;
      while (isInner(last + 1)) last++;
      next.set(edgeBetween(at(step), at(step + 1)), edgeBetween(at(last), at(last + 1)));
    }
  }
  const loops: number[][] = [];
  for (const first of next.keys()) {
    if (loops.flat().includes(first)) continue;
    const loop = [first];
    for (let edge = next.get(first); edge !== undefined && edge !== first; edge = next.get(edge)) loop.push(edge);
    loops.push(loop);
  }
  return loops;
}

/** The triangles of least area. No diagonal may lie in a face, where the next cell could draw it too. */
function fill(loop: readonly number[]): { area: number; triangles: number[] } {
  if (loop.length < 3) return { area: 0, triangles: [] };
  const points = loop.map(middleOf);
  const last = loop.length - 1;
  const isBarred = (i: number, j: number): boolean =>
    j - i > 1 && AXES.some((axis) => points[i][axis] === points[j][axis] && points[i][axis] !== 0.5);
  let best = { area: Number.POSITIVE_INFINITY, triangles: [] as number[] };
  for (let apex = 1; apex < last; apex++) {
    if (isBarred(0, apex) || isBarred(apex, last)) continue;
    const [before, after] = [fill(loop.slice(0, apex + 1)), fill(loop.slice(apex))];
    const own = norm(cross(subtract(points[apex], points[0]), subtract(points[last], points[0])));
    const area = before.area + own + after.area;
    const triangles = [...before.triangles, loop[0], loop[apex], loop[last], ...after.triangles];
    if (area < best.area - 1e-9) best = { area, triangles };
  }
  return best;
}

let cases: readonly CubeCase[] | undefined;

/** By the bits of the corners that lie inside. */
export function cubeCases(): readonly CubeCase[] {
  cases ??= Array.from({ length: 256 }, (_, corners) => {
    const loops = loopsOf(corners);
    const triangles = loops.flatMap((loop) => fill(loop).triangles);
    return { edges: Uint8Array.from(loops.flat()), triangles: Uint8Array.from(triangles) };
  });
  return cases;
}
