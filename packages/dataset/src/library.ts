// The public entry point, `lamella/dataset`.
import { FormatError as FormatsError } from "@lamella/formats/node";

export type { Box, Dtype, LengthUnit, Mag, Vec3, VoxelArray, Voxels } from "@lamella/geometry";
export { Dataset, type DatasetOptions, type LayerOptions } from "./dataset";
export { Layer, type OtherMag, SegmentationLayer } from "./layer";
export { MagView, type ReadOptions, type TileOptions, type WriteOptions } from "./mag-view";
export { DATASET_OPERATIONS } from "./operations";
export type * from "./terms";

/** Input that cannot be used as it is. Trying again will not help. */
export const FormatError: new (message: string) => Error = FormatsError;
