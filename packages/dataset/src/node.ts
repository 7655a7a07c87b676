export {
  type DatasetViewConfiguration,
  FormatError,
  type LayerCategory,
  type LayerViewConfiguration,
  PROPERTIES_FILE,
} from "@lamella/formats/node";
export { Dataset, type DatasetOptions, type LayerOptions } from "./dataset";
export { Layer, type MagLike, type MagOptions, SegmentationLayer } from "./layer";
export type { AxisPositions, MagLayout } from "./mag-array";
export { MagView, type ReadOptions, type TileOptions, type WriteOptions } from "./mag-view";
