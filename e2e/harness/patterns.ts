import type { Dataset, LayerOptions } from "@lamella/dataset/node";
import { allocateValues, type Box, boxInMag, type Mag, product, type Vec3 } from "@lamella/geometry";

/** From 0 to 255, and unlike its neighbours', so that a picture that is off by one voxel is wrong everywhere. */
export const noiseAt = ([x, y, z]: Vec3, seed = 0): number =>
  Math.imul(
    Math.imul(x + 1, 73856093) ^ Math.imul(y + 1, 19349663) ^ Math.imul(z + 1 + seed * 999, 83492791),
    0x9e3779b1,
  ) >>> 24;

export interface Pattern extends LayerOptions {
  readonly boundingBox: Box;
  /** Default: only mag 1. */
  readonly mags?: readonly Mag[];
  /** `voxel` counts voxels of the mag with the index `level`. */
  valueAt(voxel: Vec3, channel: number, level: number): number | bigint;
}

/** Adds a layer whose every voxel, in every mag, is what a function says. */
export async function addPattern(dataset: Dataset, name: string, pattern: Pattern): Promise<void> {
  const { mags = [[1, 1, 1]], numChannels = 1, valueAt } = pattern;
  const layer = await dataset.addLayer(name, pattern);
  for (const [level, mag] of mags.entries()) {
    const { topLeft, size } = boxInMag(pattern.boundingBox, mag);
    const data = allocateValues(pattern.dtypePerChannel, product(size) * numChannels);
    for (let at = 0; at < data.length; at++) {
      const index = Math.floor(at / numChannels);
      const [x, y, z] = [index % size[0], Math.floor(index / size[0]) % size[1], Math.floor(index / size[0] / size[1])];
      data[at] = valueAt([topLeft[0] + x, topLeft[1] + y, topLeft[2] + z], at % numChannels, level);
    }
    await (await layer.addMag(mag)).write(data);
  }
}
