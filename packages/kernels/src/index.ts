export { xxh64 } from "./checksum";
export { copyRuns } from "./copy";
export { downsampleInto, downsampleVoxels, sourceBoxFor } from "./downsample";
export { INTERPOLATIONS, type Interpolation } from "./interpolation";
export { largestId } from "./largest";
export { marchingCubes } from "./marching-cubes";
export { upsampleVoxels } from "./upsample";
export { decodeZstdFrame } from "./zstd";
