import type { DatasetProperties, LayerInfo } from "@lamella/contracts";
import { isFloatDtype } from "@lamella/geometry";

/** The layers whose meshes can be precomputed. */
export const meshableLayers = ({ layers }: DatasetProperties): LayerInfo[] =>
  layers.filter(
    ({ category, dtype, channels, additionalAxes }) =>
      category === "segmentation" && channels === 1 && !isFloatDtype(dtype) && !additionalAxes?.length,
  );
