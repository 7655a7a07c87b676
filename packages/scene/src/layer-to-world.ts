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

/** Where a layer's stored positions lie in the world. All that draws, picks or edits a layer asks here. */
export function layerToWorld(scene: HasLayers, name: string | typeof ANNOTATION_SPACE): Transform<"layer", "world"> {
  const steps = name === ANNOTATION_SPACE ? [] : layerNamed(scene, name).transform;
  return affineTransform(steps.map((step) => step.matrix).reduce(chainAffines, IDENTITY));
}
