import { AXES, type Axis, type Box, boxInMag, type Mag, perAxis, type Vec3 } from "@lamella/geometry";
import type { Point2, Rect } from "./mask";

/**
 * The voxels of one mag that a plane cuts, at any angle. A cell (u, v) of the sheet stands for the plane's voxels in one
 * column: exactly one if the plane is upright, and up to three if it is oblique.
 */
export interface Sheet {
  readonly mag: Mag;
  /** The layer's axes along u, along v and through the sheet. */
  readonly axes: readonly [Axis, Axis, Axis];
  /** The plane is `depth + slope[0] * u + slope[1] * v`, in voxels of the mag. */
  readonly depth: number;
  readonly slope: Point2;
  /** Under a spline a pane is no plane in the layer, and this is added to its depth. */
  bend?(u: number, v: number): number;
}

/** A slope below this is the rounding of a quarter turn. */
const LEVEL = 1e-9;

/** `point` and `normal` are in voxels of `mag`. */
export function sheetThrough(mag: Mag, point: Vec3, normal: Vec3): Sheet {
  const through = AXES.reduce((best, axis) => (Math.abs(normal[axis]) >= Math.abs(normal[best]) ? axis : best));
  const [u, v] = AXES.filter((axis) => axis !== through);
  const [a, b] = [u, v].map((axis) => -normal[axis] / normal[through]).map((s) => (Math.abs(s) < LEVEL ? 0 : s));
  const depth = a === 0 && b === 0 ? Math.floor(point[through]) + 0.5 : point[through] - a * point[u] - b * point[v];
  return { mag, axes: [u, v, through], depth, slope: [a, b] };
}

export const isUpright = ({ slope, bend }: Sheet): boolean => !bend && slope[0] === 0 && slope[1] === 0;

/** How far the plane rises and falls within one cell, from the cell's middle. */
export const spreadOf = ({ slope }: Sheet): number => (Math.abs(slope[0]) + Math.abs(slope[1])) / 2;

export const depthAt = ({ depth, slope, bend }: Sheet, u: number, v: number): number =>
  depth + slope[0] * u + slope[1] * v + (bend?.(u, v) ?? 0);

/** The first and the last voxel of a cell's column. */
export function columnOf(sheet: Sheet, u: number, v: number): Point2 {
  if (sheet.bend) {
    const corners = [0, 1, 2, 3].map((corner) => depthAt(sheet, u + (corner & 1), v + (corner >> 1)));
    return [Math.floor(Math.min(...corners)), Math.floor(Math.max(...corners))];
  }
  const [middle, spread] = [depthAt(sheet, u + 0.5, v + 0.5), spreadOf(sheet)];
  return [Math.floor(middle - spread), Math.floor(middle + spread)];
}

/** From the sheet's order of axes to x, y and z. */
export const fromSheet = ({ axes }: Sheet, u: number, v: number, depth: number): Vec3 =>
  perAxis((axis) => (axis === axes[0] ? u : axis === axes[1] ? v : depth));

/** The point of the plane at (u, v), in voxels of the mag. */
export const pointOnSheet = (sheet: Sheet, u: number, v: number): Vec3 => fromSheet(sheet, u, v, depthAt(sheet, u, v));

/** The cells over a box of the layer. */
export function cellsOver({ mag, axes: [u, v] }: Sheet, box: Box): Rect {
  const { topLeft, size } = boxInMag(box, mag);
  return { left: topLeft[u], top: topLeft[v], width: size[u], height: size[v] };
}
