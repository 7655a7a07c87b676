import { affineTransform, chainAffines, IDENTITY, type Transform } from "@lamella/geometry";
import type { SceneLayer } from "./layer";

interface HasLayers {
  readonly layers: readonly SceneLayer[];
}

/** Stands for the space of an annotation's own geometry, such as its skeleton, where a layer's name is expected. */
export const ANNOTATION_SPACE = null;

export function layerNamed(scene: HasLayers, name: string): SceneLayer {
  const layer = scene.layers.find((candidate) => candidate.name === name);
  if (layer) return layer;
  const names = scene.layers.map((candidate) => `"${candidate.name}"`).join(", ");
  throw new Error(`There is no layer "${name}". The scene has ${names || "no layers"}`);
}

/** WEBKNOSSOS turns a whole dataset by giving every layer the same five affines, and turns its annotations with it. */
export function sharedRotation({ layers }: HasLayers): SceneLayer["transform"] {
  const steps = layers.at(0)?.transform ?? [];
  const isShared =
    steps.length === 5 && layers.every(({ transform }) => JSON.stringify(transform) === JSON.stringify(steps));
  return isShared ? steps : [];
}

/** Where a layer's stored positions lie in the world. All that draws, picks or edits a layer asks here. */
export function layerToWorld(scene: HasLayers, name: string | typeof ANNOTATION_SPACE): Transform<"layer", "world"> {
  const steps = name === ANNOTATION_SPACE ? sharedRotation(scene) : layerNamed(scene, name).transform;
  return affineTransform(steps.map((step) => step.matrix).reduce(chainAffines, IDENTITY));
}
