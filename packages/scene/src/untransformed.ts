import { applyAffine, determinantOf, layerPoint, worldPoint } from "@lamella/geometry";
import { labelOf } from "./layer";
import { SKELETON_NAME, sharedRotation, throughAndBack, type Untransformed } from "./layer-to-world";
import { fittedOverview, type Scene } from "./scene";

/** By a layer's name or label, that of the dataset's layer of which it is the first channel, or the skeleton's. */
export function untransformedFor(scene: Scene, name: string): Untransformed | undefined {
  const layer =
    scene.layers.find((candidate) => candidate.name === name) ??
    scene.layers.find((candidate) => labelOf(candidate) === name || candidate.name === `${name}/0`);
  if (layer) return { name: layer.name, transform: layer.transform };
  return name === SKELETON_NAME ? { name, transform: sharedRotation(scene) } : undefined;
}

/** The scene with another layer as it is stored, or none. The camera stays on the same tissue, at the same size. */
export function withUntransformed(scene: Scene, untransformed: Untransformed | null): Scene {
  const move = throughAndBack(scene.untransformed?.transform ?? [], untransformed?.transform);
  const tangent = move.affineAt(layerPoint(scene.camera.position));
  const zoom = scene.camera.zoom * Math.cbrt(Math.abs(determinantOf(tangent)));
  const moved = { ...scene, untransformed };
  const camera = { ...scene.camera, position: worldPoint(applyAffine(tangent, scene.camera.position)), zoom };
  return { ...moved, camera, overview: fittedOverview(moved, scene.overview.orientation) };
}
