import type { VoxelEdges } from "@lamella/annotation";
import { AXES, boxCenter, multiply, scale } from "@lamella/geometry";
import {
  type ANNOTATION_SPACE,
  layerNamed,
  nanometersPerStep,
  ownSteps,
  type Scene,
  stretchOf,
  throughAndBack,
} from "@lamella/scene";

/**
 * In nanometres, with what a layer's own transform does to them, whichever layer is shown untransformed. Under a spline
 * they are those in the layer's middle.
 */
export function voxelEdgesOf(scene: Scene, layer: string | typeof ANNOTATION_SPACE): VoxelEdges {
  const [toCommon, steps] = [throughAndBack(ownSteps(scene, layer)), scale(stretchOf(scene), nanometersPerStep(scene))];
  const matrix = toCommon.affineAt(layer === null ? [0, 0, 0] : boxCenter(layerNamed(scene, layer).source.boundingBox));
  const [x, y, z] = AXES.map((axis) => multiply([matrix[axis], matrix[4 + axis], matrix[8 + axis]], steps));
  return [x, y, z];
}
