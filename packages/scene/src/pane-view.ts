import {
  type Affine,
  type Axis,
  add,
  divide,
  dot,
  multiply,
  scale,
  subtract,
  type Vec3,
  type WorldPoint,
  worldPoint,
} from "@lamella/geometry";
import type { Pane, PaneType } from "./layout";
import { turn } from "./orientation";
import { type Scene, stretchOf } from "./scene";

/** CSS pixels from a pane's top left corner. */
export type Pixel = readonly [number, number];

/** The camera's axes that run to the right of, down, and through each kind of pane. */
export const PANE_AXES: Readonly<Record<PaneType, readonly [Axis, Axis, Axis]>> = {
  xy: [0, 1, 2],
  yz: [2, 1, 0],
  xz: [0, 2, 1],
  "3d": [0, 1, 2],
};

/** How one pane looks at the world. The directions are unit vectors in the stretched world (see `stretchOf`). */
export interface PaneView {
  readonly pane: Pane;
  readonly center: WorldPoint;
  /** Where `center` shows: the middle of a pixel, so that at zoom 1 pixels and voxels coincide. */
  readonly centerPixel: Pixel;
  readonly right: Vec3;
  readonly down: Vec3;
  /** The direction of the next slice. */
  readonly ahead: Vec3;
  /** Shortest world steps per pixel. */
  readonly zoom: number;
  readonly stretch: Vec3;
}

export function paneView(scene: Scene, pane: Pane): PaneView {
  const { camera, overview } = scene;
  const is3d = pane.type === "3d";
  const [right, down, ahead] = PANE_AXES[pane.type].map((axis) =>
    turn((is3d ? overview : camera).orientation, [Number(axis === 0), Number(axis === 1), Number(axis === 2)]),
  );
  return {
    pane,
    center: is3d ? overview.center : camera.position,
    centerPixel: [Math.floor(pane.width / 2) + 0.5, Math.floor(pane.height / 2) + 0.5],
    right,
    down,
    ahead,
    zoom: is3d ? overview.extent / Math.max(1, Math.min(pane.width, pane.height)) : camera.zoom,
    stretch: stretchOf(scene),
  };
}

/** The step in the world that a step of so many pixels is. */
export const worldOffset = (view: PaneView, [x, y]: Pixel): Vec3 =>
  divide(scale(add(scale(view.right, x), scale(view.down, y)), view.zoom), view.stretch);

/** The point under a pixel, on the plane through the view's centre. */
export const paneToWorld = (view: PaneView, [x, y]: Pixel): WorldPoint =>
  worldPoint(add(view.center, worldOffset(view, [x - view.centerPixel[0], y - view.centerPixel[1]])));

/** `depth` is the distance ahead of the pane's plane, in shortest world steps. */
export function worldToPane(view: PaneView, point: WorldPoint): { pixel: Pixel; depth: number } {
  const offset = multiply(subtract(point, view.center), view.stretch);
  const [x, y] = view.centerPixel;
  return {
    pixel: [x + dot(offset, view.right) / view.zoom, y + dot(offset, view.down) / view.zoom],
    depth: dot(offset, view.ahead),
  };
}

/** The step in the world to the next slice: one voxel along the axis that the pane faces most. */
export function sliceStep(view: PaneView): Vec3 {
  const direction = divide(view.ahead, view.stretch);
  const longest = Math.max(...direction.map(Math.abs));
  return divide(direction, [longest, longest, longest]);
}

/** The corners of the pane in the world: top left, top right, bottom left, bottom right. */
export function paneCorners(view: PaneView): WorldPoint[] {
  const { width, height } = view.pane;
  return [0, 1, 2, 3].map((corner) => paneToWorld(view, [(corner & 1) * width, (corner >> 1) * height]));
}

/** `worldToPane` as a matrix: to a pixel's x and y, and the depth. */
export function worldToPaneMatrix(view: PaneView): Affine {
  const row = (direction: Vec3, atCenter: number): number[] => {
    const gradient = multiply(direction, view.stretch);
    return [...gradient, atCenter - dot(gradient, view.center)];
  };
  return [
    ...row(scale(view.right, 1 / view.zoom), view.centerPixel[0]),
    ...row(scale(view.down, 1 / view.zoom), view.centerPixel[1]),
    ...row(view.ahead, 0),
  ];
}
