import {
  type Box,
  BUCKET_EDGE,
  boxInMag,
  divide,
  floor,
  type Mag,
  multiply,
  scale,
  type Vec3,
} from "@lamella/geometry";
import type { AdditionalCoordinates } from "../model/values";

/** One bucket of a volume layer. */
export interface LabelAddress {
  readonly layerId: string;
  /** The index into the layer's mags; 0 is the finest. */
  readonly level: number;
  /** Counts buckets of that mag from the origin. */
  readonly position: Vec3;
  /** The place along the axes beyond x, y and z. An axis that is not named is at 0. */
  readonly at?: AdditionalCoordinates;
}

/** `LAYER/LEVEL/AXES/X,Y,Z`. The store keeps buckets under these, so they never change. */
export function bucketKey({ layerId, level, position, at = [] }: LabelAddress): string {
  const axes = at.flatMap(({ name, value }) => (value === 0 ? [] : `${name}=${value}`)).sort();
  return `${layerId}/${level}/${axes}/${position}`;
}

export function addressOf(key: string): Required<LabelAddress> {
  const [layerId, level, axes, position] = key.split("/");
  const [x, y, z] = position.split(",").map(Number);
  const at = axes === "" ? [] : axes.split(",").map((axis) => axis.split("="));
  return {
    layerId,
    level: Number(level),
    position: [x, y, z],
    at: at.map(([name, value]) => ({ name, value: Number(value) })),
  };
}

/** What the keys of a layer's finest buckets start with. */
export const finestPrefix = (layerId: string): string => `${layerId}/0/`;

/** The bucket of the next coarser mag that covers this one. */
export function parentOf(mags: readonly Mag[], address: LabelAddress): LabelAddress {
  const { level, position } = address;
  return { ...address, level: level + 1, position: floor(divide(position, divide(mags[level + 1], mags[level]))) };
}

/** What a bucket covers, in voxels of mag 1. */
export function bucketBox(mag: Mag, position: Vec3): Box {
  const size = scale(mag, BUCKET_EDGE);
  return { topLeft: multiply(position, size), size };
}

/** The positions of the buckets of `mag` that a box of mag-1 voxels touches; x runs fastest. */
export function* bucketsIn(box: Box, mag: Mag): Generator<Vec3> {
  const { topLeft, size } = boxInMag(box, scale(mag, BUCKET_EDGE));
  if (box.size.some((extent) => extent <= 0)) return;
  for (let z = 0; z < size[2]; z++)
    for (let y = 0; y < size[1]; y++)
      for (let x = 0; x < size[0]; x++) yield [topLeft[0] + x, topLeft[1] + y, topLeft[2] + z];
}
