export * from "./affine";
export * from "./box";
export * from "./mag";
export * from "./spaces";
export * from "./units";
export * from "./vector";
export * from "./voxels";
