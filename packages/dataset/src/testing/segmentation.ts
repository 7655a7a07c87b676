import { join } from "node:path";
import { product } from "@lamella/geometry";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { Dataset } from "../dataset";

export const BALL = 2n ** 63n + 5n;
export const BALL_VOLUME = (4 / 3) * Math.PI * 200 ** 3;
export const SLAB = 7n;

/**
 * A layer "cells" in voxels of 10 × 10 × 40 nm. A ball lies about the voxel (512, 512, 128), where chunks of the mesh flow
 * meet, and a slab of 64 × 64 × 2 voxels fills the layer's first slices.
 */
export async function writeSegmentation(path = join(scratchFolder(), "cells"), options = {}) {
  const boundingBox = { topLeft: [480, 480, 118], size: [64, 64, 18] };
  const dataset = await Dataset.create(path, { voxelSize: [10, 10, 40] });
  const layer = await dataset.addLayer("cells", {
    category: "segmentation",
    dtypePerChannel: "uint64",
    boundingBox,
    ...options,
  });
  const ids = new BigUint64Array(product(boundingBox.size)).map((_, at) => {
    const [x, y, z] = [at % 64, (at >> 6) % 64, at >> 12];
    return z < 2 ? SLAB : Math.hypot(10 * (x - 31.3), 10 * (y - 31.6), 40 * (z - 9.7)) < 200 ? BALL : 0n;
  });
  await (await layer.addMag(1)).write(ids);
  return { dataset, layer };
}
