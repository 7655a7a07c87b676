import { Dependency, flowSchema, taskableOperation } from "@lamella/flows";
import type { MagProperties } from "@lamella/formats/node";
import { AXES, type Box, boxInMag, divide, equal, type Mag, product, tileBox, type Vec3 } from "@lamella/geometry";
import type { Interpolation } from "@lamella/kernels";
import { positionsOn } from "../axes";
import { MagArray } from "../mag-array";
import { taskShapeFor } from "../mags/tiles";
import { PropertiesFile } from "../properties-file";
import type { AdditionalAxis, AxisPositions } from "../terms";
import { runPass } from "./pass";

/** A layer whose mags have their arrays, and are to be filled. */
export interface Pyramid {
  readonly dataset: string;
  readonly layer: string;
  /** In voxels of mag 1. */
  readonly boundingBox: Box;
  readonly additionalAxes?: readonly AdditionalAxis[];
  readonly interpolation: Interpolation;
  /** Part of every task's id. Change it when the voxels have changed, or a checkpoint will skip the work. */
  readonly revision: string;
  /** The mags that the layer does not list yet. */
  readonly unlisted?: readonly MagProperties[];
  readonly bufferShape?: Vec3;
  /** Of all channels together. Default: 8. */
  readonly voxelBytes?: number;
}

export interface Level {
  readonly mag: Mag;
  readonly shardShape: Vec3;
}

/** A pass takes in another level only while it keeps this many tasks, or as many as it had. */
const ENOUGH_TASKS = 64;
/** What a pass may hold of one level. */
const MAX_BUFFER_BYTES = 64 * 2 ** 20;

/** Fills `box` of the last of `mags`, and all that lies under it of those between it and the first, the source. */
export const downsampleShard = taskableOperation(
  async (pyramid: Pyramid, mags: readonly Mag[], box: Box, at: AxisPositions): Promise<void> => {
    const file = await PropertiesFile.read(pyramid.dataset);
    const levels = mags.map((mag) => {
      const entry = pyramid.unlisted?.find((other) => equal(other.mag, mag)) ?? file.magEntry(pyramid.layer, mag);
      return { mag, array: new MagArray(file.store, file.layer(pyramid.layer), entry) };
    });
    await runPass({ ...pyramid, at }, levels, box);
  },
  { operationName: "lamella.downsample" },
);

const taskCount = ({ boundingBox }: Pyramid, { mag, shardShape }: Level): number =>
  product(boxInMag(boxInMag(boundingBox, mag), taskShapeFor(shardShape)).size);

/** Whether the tasks of `upper` can also fill `lower`, which then is never read back. */
function canJoin(pyramid: Pyramid, lower: Level, upper: Level): boolean {
  const factors = divide(upper.mag, lower.mag);
  const share = divide(lower.shardShape, factors);
  const holdsWholeShards = AXES.every(
    (axis) => factors[axis] <= 2 && Number.isInteger(share[axis]) && upper.shardShape[axis] % share[axis] === 0,
  );
  return (
    // The bicubic looks beyond its window, into another task's voxels.
    pyramid.interpolation !== "bicubic" &&
    holdsWholeShards &&
    product(share) * (pyramid.voxelBytes ?? 8) <= MAX_BUFFER_BYTES &&
    taskCount(pyramid, upper) >= Math.min(ENOUGH_TASKS, taskCount(pyramid, lower))
  );
}

/** Computes each level from the one before it, and the first from `fromMag`, in as few passes as it can. */
export const pyramidFlow = flowSchema(function* pyramidFlow(pyramid: Pyramid, fromMag: Mag, levels: readonly Level[]) {
  let mags = [fromMag];
  for (const [index, level] of levels.entries()) {
    mags.push(level.mag);
    if (index + 1 < levels.length && canJoin(pyramid, level, levels[index + 1])) continue;
    for (const at of positionsOn(pyramid.additionalAxes)) {
      for (const box of tileBox(boxInMag(pyramid.boundingBox, level.mag), taskShapeFor(level.shardShape))) {
        yield downsampleShard.makeTask(pyramid, mags, box, at);
      }
    }
    yield new Dependency();
    mags = [level.mag];
  }
});
