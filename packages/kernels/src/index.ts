export { xxh64 } from "./checksum";
export { downsampleVoxels } from "./downsample";
export type { Interpolation } from "./interpolation";
