export {
  FormatError,
  PROPERTIES_FILE,
  storedOfStep,
  VOLUME_EXTENSIONS,
  type VoxelSize,
} from "@lamella/formats/node";
export { positionsOn } from "./axes";
export { type ConvertOptions, convert, discardConversion } from "./conversion/convert";
export { conversionFlow } from "./conversion/flow";
export type { Conversion } from "./conversion/plan";
export { type CutoutOptions, writeCutout } from "./cutout";
export { Dataset, type DatasetOptions, type LayerOptions } from "./dataset";
export { generateDemoDataset } from "./demo/generate";
export { confineDataset, type LinkOptions, linkRemoteDataset } from "./foreign/link";
export { datasetStamp } from "./foreign/stamp";
export { Layer, SegmentationLayer } from "./layer";
export { MagView, type ReadOptions, type TileOptions, type WriteOptions } from "./mag-view";
export { meshLayer } from "./meshes/flow";
export { precomputedMesh } from "./meshes/precomputed";
export { type BucketsById, scanLayer, scanStamp, storedBuckets } from "./meshes/segment-index";
export { writeSegmentMesh } from "./meshes/segment-mesh";
export { DATASET_OPERATIONS } from "./operations";
export { downsampleLayers, upsampleLayers } from "./pyramid/layers";
export { openSource, type Source, type SourceLayer } from "./source";
export type * from "./terms";
export { storeTransforms } from "./transforms";
