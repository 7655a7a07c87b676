import { depthAt, fromSheet, type Sheet } from "@lamella/annotation";
import type { Vec3 } from "@lamella/geometry";

/** The surface is found every so many cells, and interpolated between. */
const SPACING = 4;
const MAX_STEPS = 8;

/**
 * How far a pane's surface lies from the flat sheet that touches it, under a spline. `heightAt` says how far ahead of the
 * pane a voxel of the sheet's mag shows.
 */
export function bendOf(flat: Sheet, heightAt: (voxel: Vec3) => number): NonNullable<Sheet["bend"]> {
  const known = new Map<string, number>();
  function solve(u: number, v: number): number {
    const height = (offset: number): number => heightAt(fromSheet(flat, u, v, depthAt(flat, u, v) + offset));
    let [last, offset, lastHeight] = [1, 0, height(1)];
    for (let step = 0; step < MAX_STEPS && Math.abs(offset - last) > 1e-3; step++) {
      const own = height(offset);
      [last, offset, lastHeight] = [
        offset,
        own === lastHeight ? offset : offset - (own * (offset - last)) / (own - lastHeight),
        own,
      ];
    }
    return offset;
  }
  function atKnot(column: number, row: number): number {
    const key = `${column},${row}`;
    const offset = known.get(key) ?? solve(column * SPACING, row * SPACING);
    known.set(key, offset);
    return offset;
  }
  return (u, v) => {
    const [column, row] = [Math.floor(u / SPACING), Math.floor(v / SPACING)];
    const [across, down] = [u / SPACING - column, v / SPACING - row];
    const inRow = (at: number): number => (1 - across) * atKnot(column, at) + across * atKnot(column + 1, at);
    return (1 - down) * inRow(row) + down * inRow(row + 1);
  };
}
