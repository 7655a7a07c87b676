import { flowSchema, taskableOperation } from "@lamella/flows";
import { boxOf } from "@lamella/formats/node";
import { type Box, boxInMag, divide, product, tileBox, type Vec3 } from "@lamella/geometry";
import { upsampleVoxels } from "@lamella/kernels";
import { positionsOn } from "../axes";
import { arrayAt, type MagAddress } from "../mag-array";
import type { AxisPositions } from "../terms";
import { DEFAULT_TILE, inWhole, taskShapeFor, writeByTiles } from "./tiles";

/** The target is the same mag or a finer one, in which each voxel is repeated. */
export interface MagCopy {
  readonly source: MagAddress;
  readonly target: MagAddress;
  readonly bufferShape?: Vec3;
  readonly revision: string;
}

async function copyBox(copy: MagCopy, box: Box, at: AxisPositions): Promise<void> {
  const [source, target] = [arrayAt(copy.source), arrayAt(copy.target)];
  const factors = divide(copy.source.entry.mag, copy.target.entry.mag);
  const tileShape = inWhole(copy.bufferShape ?? DEFAULT_TILE, (await target.layout()).chunkShape);
  await writeByTiles(target, box, { tileShape, at }, async (tile) => {
    const voxels = await source.read(boxInMag(tile, factors), at);
    return product(factors) === 1 ? voxels : upsampleVoxels(voxels, factors, tile);
  });
}

export const copyShard = taskableOperation(copyBox, { operationName: "lamella.copyMag" });
export const upsampleShard = taskableOperation(copyBox, { operationName: "lamella.upsample" });

/** Covers the box of the source's layer. */
export const copyFlow = flowSchema(function* copyFlow(copy: MagCopy, shardShape: Vec3) {
  const { source, target } = copy;
  const operation = product(source.entry.mag) === product(target.entry.mag) ? copyShard : upsampleShard;
  const whole = boxInMag(boxOf(source.layer.boundingBox), target.entry.mag);
  for (const at of positionsOn(source.layer.additionalAxes)) {
    for (const box of tileBox(whole, taskShapeFor(shardShape))) yield operation.makeTask(copy, box, at);
  }
});
