import type { VoxelEdges } from "@lamella/annotation";
import { AXES, layerPoint, multiply, perAxis, scale, subtract } from "@lamella/geometry";
import { type ANNOTATION_SPACE, layerToWorld, nanometersPerStep, type Scene, stretchOf } from "@lamella/scene";

/** In nanometres, with what a layer's transform does to them. */
export function voxelEdgesOf(scene: Scene, layer: string | typeof ANNOTATION_SPACE): VoxelEdges {
  const [toWorld, steps] = [layerToWorld(scene, layer), scale(stretchOf(scene), nanometersPerStep(scene))];
  const [x, y, z] = AXES.map((along) => {
    const end = toWorld.apply(layerPoint(perAxis((axis) => Number(axis === along))));
    return multiply(subtract(end, toWorld.apply(layerPoint([0, 0, 0]))), steps);
  });
  return [x, y, z];
}
