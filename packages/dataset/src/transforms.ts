import {
  FormatError,
  readTransformations,
  type StoredTransformation,
  stepOfStored,
  storedOfStep,
} from "@lamella/formats/node";
import { sharedSteps, type TransformStep, transformOf, type Vec3 } from "@lamella/geometry";
import type { PropertiesFile } from "./properties-file";

/** A layer's `coordinateTransformations` as steps. Throws, naming the layer, unless they define a transform. */
export function checkedSteps(layerName: string, stored: unknown, voxelSize: Vec3): TransformStep[] {
  try {
    const steps = readTransformations(stored).map((step) => stepOfStored(step, voxelSize));
    transformOf(steps);
    return steps.map((step) => (step.type === "affine" ? { ...step, matrix: step.matrix.slice(0, 12) } : step));
  } catch (error) {
    throw new FormatError(`The transform of the layer "${layerName}" cannot be used. ${(error as Error).message}.`);
  }
}

/** Replaces the `coordinateTransformations` of some layers, all at once or not at all. */
export function storeTransforms(
  file: PropertiesFile,
  byLayer: readonly (readonly [name: string, transformations: readonly unknown[]])[],
): Promise<void> {
  return file.update((properties) => {
    for (const [name, transformations] of byLayer) {
      checkedSteps(name, transformations, properties.scale.factor);
      file.layer(name, properties).coordinateTransformations = transformations.length > 0 ? transformations : undefined;
    }
  });
}

/** If the dataset is turned as a whole, what a new layer needs so that it stays so. */
export function turnOf({ file: { current } }: { readonly file: PropertiesFile }): StoredTransformation[] | undefined {
  try {
    const byLayer = current.dataLayers.map(({ name, coordinateTransformations }) =>
      checkedSteps(name, coordinateTransformations, current.scale.factor),
    );
    return sharedSteps(byLayer)?.map(storedOfStep);
  } catch {
    return undefined;
  }
}
