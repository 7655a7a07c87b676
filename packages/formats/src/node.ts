export { arrayFormat, writableFormat } from "./array-formats";
export { type Block, copyBlock, isAllZero } from "./arrays/block";
export { type ChunkedArray, holdsRegion, readBlock, visitChunks, writeRegion } from "./arrays/chunked-array";
export type { ArrayFormat } from "./arrays/format";
export { type Index, indexOf, type Region } from "./arrays/region";
export { bloscCodec } from "./codecs/blosc";
export { lz4Blocks } from "./codecs/lz4";
export { codeOf, FormatError, unlessDenied } from "./errors";
export { describeForeign, FOREIGN_METADATA_FILES } from "./foreign";
export { readJson } from "./json";
export { encodeDraco } from "./meshes/draco";
export { type MultiResolutionInfo, openStoredMesh, type StoredMesh } from "./meshes/folder";
export { compareZOrder, encodeManifest } from "./meshes/manifest";
export { scaleAt, volumeOfScale } from "./precomputed";
export {
  type PrecomputedInfo,
  type PrecomputedScaleInfo,
  precomputedInfo,
  readPrecomputedInfo,
  type Sharding,
  shardingSchema,
  updatePrecomputedInfo,
} from "./precomputed/info";
export { openPrecomputedScale, type PrecomputedScale } from "./precomputed/scale";
export { readSharded, type ShardEntry, shardKeyOf, writeShard } from "./precomputed/sharded-values";
export { PROPERTIES_FILE, readProperties, updateProperties, updatePropertiesSync } from "./properties/file";
export { boxOf, elementClassOf, storedBox, type VoxelType, voxelTypeOf } from "./properties/layer-fields";
export type {
  DatasetProperties,
  DatasetViewConfiguration,
  LayerCategory,
  LayerProperties,
  LayerViewConfiguration,
  MagProperties,
} from "./properties/schema";
export * from "./properties/transformations";
export { confined, isUrl, openStore, resolveStore } from "./stores";
export { removeUnfinishedFiles } from "./stores/file/write";
export { type ByteStore, getBytes } from "./stores/store";
export { openVolume } from "./volumes";
export type { Volume, VoxelSize } from "./volumes/volume";
export { VOLUME_EXTENSIONS, writeVolume } from "./volumes/write";
export { encodeWkwBucket, wkwBucketHeader } from "./wkw/bucket-file";
