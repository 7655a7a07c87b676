import { Dependency, flowSchema, taskableOperation } from "@lamella/flows";
import {
  type Box,
  boxInMag,
  divide,
  intersectBoxes,
  type Mag,
  multiply,
  perAxis,
  tileBox,
  type Vec3,
} from "@lamella/geometry";
import { downsampleVoxels, type Interpolation } from "@lamella/kernels";
import { PropertiesFile } from "../properties-file";

/** A layer whose mags exist and are to be filled. */
export interface Pyramid {
  readonly dataset: string;
  readonly layer: string;
  /** In voxels of mag 1. */
  readonly boundingBox: Box;
  readonly interpolation: Interpolation;
  /** Part of every task's id. Change it when the voxels have changed, or a checkpoint will skip the work. */
  readonly revision: string;
}

export interface Level {
  readonly mag: Mag;
  readonly shardShape: Vec3;
}

/** How many voxels of the finer mag are in memory at once. */
const SOURCE_TILE: Vec3 = [512, 512, 64];

/** Computes `box` of the mag `to`, which lies in one shard, so that no two tasks write the same file. */
export const downsampleShard = taskableOperation(
  async (pyramid: Pyramid, from: Mag, to: Mag, box: Box): Promise<void> => {
    const file = await PropertiesFile.read(pyramid.dataset);
    const [source, target] = [from, to].map((mag) => file.magArray(pyramid.layer, mag));
    const factors = divide(to, from);
    const { chunkShape } = await target.layout();
    const tileShape = perAxis((axis) => Math.max(chunkShape[axis], SOURCE_TILE[axis] / factors[axis]));
    const sourceBox = boxInMag(pyramid.boundingBox, from);
    await target.write(
      box,
      async ({ topLeft, size }) => {
        const windows = { topLeft: multiply(topLeft, factors), size: multiply(size, factors) };
        return downsampleVoxels(await source.read(intersectBoxes(windows, sourceBox)), factors, pyramid.interpolation);
      },
      tileShape,
    );
  },
  { operationName: "lamella.downsample" },
);

/** Computes each level from the one before it, and the first from `fromMag`. */
export const pyramidFlow = flowSchema(function* pyramidFlow(pyramid: Pyramid, fromMag: Mag, levels: readonly Level[]) {
  let from = fromMag;
  for (const { mag, shardShape } of levels) {
    for (const box of tileBox(boxInMag(pyramid.boundingBox, mag), shardShape)) {
      yield downsampleShard.makeTask(pyramid, from, mag, box);
    }
    yield new Dependency();
    from = mag;
  }
});
