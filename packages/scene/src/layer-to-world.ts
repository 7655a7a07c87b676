import {
  betweenSpaces,
  chainTransforms,
  type PointTransform,
  sameSteps,
  sharedSteps,
  type Transform,
  transformOf,
} from "@lamella/geometry";
import type { SceneLayer } from "./layer";

type Steps = SceneLayer["transform"];

/** The layer that is shown as it is stored. Its transform is kept here, since the layer itself may leave the scene. */
export interface Untransformed {
  /** A layer's, or `SKELETON_NAME`. */
  readonly name: string;
  readonly transform: Steps;
}

export interface HasLayers {
  readonly layers: readonly SceneLayer[];
  readonly untransformed?: Untransformed | null;
}

/** Stands for the space of an annotation's skeleton and boxes, where a layer's name is expected. */
export const ANNOTATION_SPACE = null;

/** The same, where it has to be a name. */
export const SKELETON_NAME = "Skeleton";

export function layerNamed(scene: HasLayers, name: string): SceneLayer {
  const layer = scene.layers.find((candidate) => candidate.name === name);
  if (layer) return layer;
  const names = scene.layers.map((candidate) => `"${candidate.name}"`).join(", ");
  throw new Error(`There is no layer "${name}". The scene has ${names || "no layers"}`);
}

const NO_STEPS: Steps = [];

export const sharedRotation = ({ layers }: HasLayers): Steps =>
  sharedSteps(layers.map(({ transform }) => transform)) ?? NO_STEPS;

/** From a layer's voxels to the dataset's common space. */
export const ownSteps = (scene: HasLayers, name: string | typeof ANNOTATION_SPACE): Steps =>
  name === ANNOTATION_SPACE ? sharedRotation(scene) : layerNamed(scene, name).transform;

const known = new WeakMap<Steps, WeakMap<Steps, Transform<"layer", "world">>>();

/** Through `own`, and back through `undone`. The same object for the same lists, so what was drawn with it can be kept. */
export function throughAndBack(own: Steps, undone: Steps = NO_STEPS): Transform<"layer", "world"> {
  const withOwn = known.get(own) ?? new WeakMap<Steps, Transform<"layer", "world">>();
  const transform =
    withOwn.get(undone) ??
    betweenSpaces(chainTransforms(sameSteps(own, undone) ? [] : [transformOf(own), transformOf(undone).inverse]));
  known.set(own, withOwn.set(undone, transform));
  return transform;
}

/** Where a layer's stored positions lie in the world. All that draws, picks or edits a layer asks here. */
export const layerToWorld = (scene: HasLayers, name: string | typeof ANNOTATION_SPACE): Transform<"layer", "world"> =>
  throughAndBack(ownSteps(scene, name), scene.untransformed?.transform);

/** Why a point of the world cannot be traced back to one of the layer, so that nothing can be placed in it. */
export const inverseObstacle = (scene: HasLayers, name: string | typeof ANNOTATION_SPACE): string | undefined =>
  layerToWorld(scene, name).isInvertible
    ? undefined
    : `A spline of this view folds space over, so it has no inverse. Show ${name === ANNOTATION_SPACE ? "the skeleton" : "this layer"} untransformed to edit`;

/** From the annotation's voxels to those of a layer with these steps. */
export const annotationToLayer = (scene: HasLayers, steps: Steps): PointTransform =>
  chainTransforms(
    sameSteps(steps, sharedRotation(scene)) ? [] : [transformOf(sharedRotation(scene)), transformOf(steps).inverse],
  );
