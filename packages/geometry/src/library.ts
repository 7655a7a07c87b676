// The public entry point, `lamella/geometry`.
export { fitLandmarks, type RegistrationModel } from "./registration";
export { type Landmarks, thinPlateSpline } from "./thin-plate-spline";
export { affineTransform, chainTransforms, type PointTransform } from "./transform";
export type { Vec3 } from "./vector";
