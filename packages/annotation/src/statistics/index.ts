export * from "./csv";
export * from "./segment-statistics";
export { type VoxelEdges, volumeSpanned } from "./surface";
