import { formatArea, formatLength, type LayerPoint, multiply, norm, scale, type Vec3 } from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  layerToWorld,
  nanometersPerStep,
  type Pane,
  type Pixel,
  paneView,
  type Scene,
  sliceStep,
  stretchOf,
  worldToPane,
} from "@lamella/scene";
import { enclosedArea, legLengths, pathLength } from "./shapes";

const DIGITS = 4;

/** A line or an area being measured. It belongs to the page, and is never saved. */
export interface Measurement {
  readonly kind: "line" | "area";
  /** In the annotation's voxels, so that they stay on their tissue when a transform changes. */
  readonly points: readonly LayerPoint[];
  /** Whether the next click adds a point. */
  readonly isOpen: boolean;
  /** Where that point would be. */
  readonly next?: LayerPoint;
  /** The pane of the newest point, which shows the result. */
  readonly paneId: string;
}

export const pointsOf = ({ points, next }: Measurement): readonly LayerPoint[] => (next ? [...points, next] : points);

function inNanometers(scene: Scene, points: readonly LayerPoint[]): Vec3[] {
  const [toWorld, steps] = [layerToWorld(scene, ANNOTATION_SPACE), scale(stretchOf(scene), nanometersPerStep(scene))];
  return points.map((point) => multiply(toWorld.apply(point), steps));
}

const lengthText = (nanometers: number): string => formatLength(nanometers, "nanometer", DIGITS);
const voxelText = (voxels: number): string => `${Number(voxels.toFixed(1))}`;

export const legTexts = (scene: Scene, measurement: Measurement): string[] =>
  legLengths(inNanometers(scene, pointsOf(measurement))).map(lengthText);

/** Names and values. The main result comes first. */
export function resultsOf(scene: Scene, measurement: Measurement): [string, string][] {
  const points = pointsOf(measurement);
  const [physical, shown] = [inNanometers(scene, points), points.map(layerToWorld(scene, ANNOTATION_SPACE).apply)];
  if (measurement.kind === "line") {
    return [
      ["Length", lengthText(pathLength(physical))],
      ["In voxels", voxelText(pathLength(shown))],
    ];
  }
  return [
    ["Area", formatArea(enclosedArea(physical), "nanometer", DIGITS)],
    ["Perimeter", lengthText(pathLength([...physical, physical[0]]))],
    ["In voxels", voxelText(enclosedArea(shown))],
  ];
}

interface Place {
  readonly pixel: Pixel;
  readonly depth: number;
  readonly isInSlice: boolean;
}

/** Where a pane shows each point, and whether it lies in the slice on show. */
export function placesIn(scene: Scene, pane: Pane, points: Measurement["points"]): Place[] {
  const [view, toWorld] = [paneView(scene, pane), layerToWorld(scene, ANNOTATION_SPACE)];
  const halfSlice = norm(multiply(sliceStep(view), view.stretch)) / 2;
  return points.map((point) => {
    const { pixel, depth } = worldToPane(view, toWorld.apply(point));
    return { pixel, depth, isInSlice: pane.type === "3d" || Math.abs(depth) <= halfSlice };
  });
}
