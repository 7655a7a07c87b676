export {
  type DatasetViewConfiguration,
  FormatError,
  type LayerCategory,
  type LayerViewConfiguration,
  PROPERTIES_FILE,
  VOLUME_EXTENSIONS,
  type VoxelSize,
} from "@lamella/formats/node";
export { type ConvertOptions, convert, discardConversion } from "./conversion/convert";
export { conversionFlow } from "./conversion/flow";
export type { Conversion } from "./conversion/plan";
export { type CutoutOptions, writeCutout } from "./cutout";
export { Dataset, type DatasetOptions, type LayerOptions } from "./dataset";
export { generateDemoDataset } from "./demo/generate";
export { confineDataset, type LinkOptions, linkRemoteDataset } from "./foreign/link";
export type { OpenOptions } from "./foreign/open";
export { datasetStamp } from "./foreign/stamp";
export { Layer, type MagLike, type MagOptions, SegmentationLayer } from "./layer";
export type { AxisPositions, MagLayout } from "./mag-array";
export { MagView, type ReadOptions, type TileOptions, type WriteOptions } from "./mag-view";
export { DATASET_OPERATIONS } from "./operations";
export { openSource, type Source, type SourceLayer } from "./source";
