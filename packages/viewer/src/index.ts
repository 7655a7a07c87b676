export { type BoxFace, boxLinesIn } from "./boxes/box-lines";
export { type BoxGrip, gripAt } from "./boxes/box-picking";
export type { BucketAddress, BucketResult, LoadBuckets } from "./buckets/bucket";
export { VOXEL_BIAS } from "./buckets/layer-plan";
export { PANE_COLORS } from "./outlines";
export { DEFAULT_SKELETON_VIEW, type SkeletonView } from "./skeleton/skeleton-mirror";
export { segmentColor } from "./slices/segment-color";
export type { LayerStatus, VoxelValue } from "./slices/voxel-layer";
export { type Probe, Viewer, type ViewerOptions, type ViewerStatus } from "./viewer";
