export * from "./coverage";
export * from "./fill";
export { extrude, interpolate, type Span } from "./interpolation";
export * from "./labels";
export * from "./mask";
export * from "./quick-select";
export * from "./sheet";
export * from "./strokes";
export * from "./voxel-set";
