// What `lamella/layers` exports.
export type { Box, Dtype, Vec3, VoxelArray, Voxels } from "@lamella/geometry";
export { buildDatasetLayer, type DatasetLayerOptions } from "./dataset-layer";
export { type InterpolationMode, type InterpolationOptions, interpolate } from "./interpolation";
export * from "./layer";
export { buildLayerSet, type LayerSet, type LayerSetOptions, type SetData } from "./layer-set";
export { buildCvLayer, type CvLayerOptions } from "./precomputed-layer";
export type { InfoOptions } from "./precomputed-options";
export {
  buildVolumetricLayer,
  type UserVoxels,
  type VolumetricBackend,
  type VolumetricLayer,
  type VolumetricLayerOptions,
} from "./volumetric";
export {
  BBox3D,
  type IndexingOptions,
  type Resolution,
  type Slice,
  type Slices,
  type UserVolumetricIndex,
  VolumetricIndex,
} from "./volumetric-index";
