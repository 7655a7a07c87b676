export { ARRAY_FORMATS, arrayFormat } from "./array-formats";
export { type Block, copyBlock } from "./arrays/block";
export { type ChunkedArray, readBlock, writeRegion } from "./arrays/chunked-array";
export type { ArrayFormat } from "./arrays/format";
export type { Index, Region } from "./arrays/region";
export { codeOf, FormatError } from "./errors";
export { PROPERTIES_FILE, readProperties, updateProperties } from "./properties/file";
export {
  type DatasetProperties,
  type DatasetViewConfiguration,
  elementClassOf,
  type LayerCategory,
  type LayerProperties,
  type LayerViewConfiguration,
  type MagProperties,
  voxelTypeOf,
} from "./properties/schema";
export { openStore, resolveStore } from "./stores";
export { removeUnfinishedFiles } from "./stores/file/write";
export type { ByteStore } from "./stores/store";
