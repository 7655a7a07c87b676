import type { Mag } from "./mag";
import { divide, floor, multiply, type Vec3 } from "./vector";

declare const space: unique symbol;

/**
 * - `layer`: a layer's own finest-mag voxels, in which positions are stored. Voxel i covers [i, i + 1).
 * - `mag`: the voxels of one mag of a layer.
 * - `world`: the space that a scene's layers share.
 */
export type Space = "layer" | "mag" | "world";

/** A position that the compiler keeps apart from those of other spaces. */
export type Point<S extends Space> = Vec3 & { readonly [space]: S };
export type LayerPoint = Point<"layer">;
export type MagPoint = Point<"mag">;
export type WorldPoint = Point<"world">;

export const layerPoint = (position: Vec3): LayerPoint => position as LayerPoint;
export const magPoint = (position: Vec3): MagPoint => position as MagPoint;
export const worldPoint = (position: Vec3): WorldPoint => position as WorldPoint;

/** The voxel of `mag` that holds `position`. */
export const pointInMag = (position: LayerPoint, mag: Mag): MagPoint => magPoint(floor(divide(position, mag)));

/** The first corner of a mag's voxel. */
export const pointFromMag = (position: MagPoint, mag: Mag): LayerPoint => layerPoint(multiply(position, mag));
