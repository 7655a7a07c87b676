import {
  AXES,
  add,
  type Box,
  boxCenter,
  boxThrough,
  floor,
  type LengthUnit,
  multiply,
  nanometersPer,
  norm,
  perAxis,
  uniteBoxes,
  type Vec3,
  type WorldPoint,
  worldPoint,
} from "@lamella/geometry";
import { z } from "zod";
import type { SceneLayer } from "./layer";
import { type HasLayers, layerToWorld, type Untransformed } from "./layer-to-world";
import { FOUR_PANES, type Layout, singlePane } from "./layout";
import { type Orientation, turnedAbout, UPRIGHT } from "./orientation";

/** One axis of the world. A step of 1 along it is `scale` times `unit` long. */
export interface SceneAxis {
  readonly name: string;
  readonly scale: number;
  readonly unit: LengthUnit;
}

/** Where the planes cut the world. */
export interface Camera {
  /** The point that all planes pass through. The centre of voxel i is i + 0.5. */
  readonly position: WorldPoint;
  readonly orientation: Orientation;
  /** Shortest world steps per CSS pixel, as WEBKNOSSOS's `zoomStep`. Larger is farther away. */
  readonly zoom: number;
}

/** The camera of the 3D panes. */
export interface Overview {
  readonly center: WorldPoint;
  readonly orientation: Orientation;
  /** How many shortest world steps fit along the pane's shorter side. */
  readonly extent: number;
}

export const displaySchema = z.object({
  crosshairs: z.boolean(),
  scaleBars: z.boolean(),
  planesIn3d: z.enum(["data", "outline", "none"]),
});
export type Display = Readonly<z.infer<typeof displaySchema>>;

/** What is shown and how. Plain data: it survives JSON, and is never changed in place. */
export interface Scene {
  readonly axes: readonly [SceneAxis, SceneAxis, SceneAxis];
  /** From bottom to top. */
  readonly layers: readonly SceneLayer[];
  /** The world is that layer's space or, with none, the dataset's common space. */
  readonly untransformed: Untransformed | null;
  readonly camera: Camera;
  readonly overview: Overview;
  readonly layout: Layout;
  /** The id of the pane that fills the canvas for now. */
  readonly maximized: string | null;
  readonly display: Display;
}

const stepLengths = (scene: Pick<Scene, "axes">): Vec3 =>
  perAxis((axis) => scene.axes[axis].scale * nanometersPer(scene.axes[axis].unit));

/** The length of the shortest world step. */
export const nanometersPerStep = (scene: Pick<Scene, "axes">): number => Math.min(...stepLengths(scene));

/** Each axis's step in shortest steps. Multiplying by it gives a space where lengths and angles are true. */
export function stretchOf(scene: Pick<Scene, "axes">): Vec3 {
  const [lengths, shortest] = [stepLengths(scene), nanometersPerStep(scene)];
  return perAxis((axis) => lengths[axis] / shortest);
}

export const voxelCenter = (position: Vec3): Vec3 => add(floor(position), [0.5, 0.5, 0.5]);

/** The box in the world around the given layers, or around all. */
export function worldBounds(scene: HasLayers, layers: readonly SceneLayer[] = scene.layers): Box {
  const boxes = layers.map(({ name, source }) => boxThrough(layerToWorld(scene, name), source.boundingBox));
  return boxes.reduce(uniteBoxes, { topLeft: [0, 0, 0], size: [0, 0, 0] });
}

const OBLIQUE = turnedAbout(turnedAbout(UPRIGHT, [0, 1, 0], -35), [1, 0, 0], -25);

/** Shows all layers whole, by default from above and to the side. */
export function fittedOverview(scene: Pick<Scene, "axes"> & HasLayers, orientation = OBLIQUE): Overview {
  const bounds = worldBounds(scene);
  const diagonal = norm(multiply(bounds.size, stretchOf(scene)));
  return { center: worldPoint(boxCenter(bounds)), orientation, extent: Math.max(1, diagonal) };
}

/** Looks at the middle of the layers. Data of a single slice gets the XY pane alone. */
export function createScene(voxelSize: Vec3, unit: LengthUnit, layers: readonly SceneLayer[]): Scene {
  const [x, y, z] = AXES.map((axis) => ({ name: "xyz"[axis], scale: voxelSize[axis], unit }));
  const content = { axes: [x, y, z] as const, layers, untransformed: null };
  const bounds = worldBounds(content);
  return {
    ...content,
    camera: { position: worldPoint(voxelCenter(boxCenter(bounds))), orientation: UPRIGHT, zoom: 1 },
    overview: fittedOverview(content),
    layout: bounds.size[2] === 1 ? singlePane("xy") : FOUR_PANES,
    maximized: null,
    display: { crosshairs: true, scaleBars: true, planesIn3d: "data" },
  };
}
