import type { Flow } from "@lamella/flows";
import type { LayerCategory, MagProperties, VoxelType } from "@lamella/formats/node";
import { type Box, boxEnd, dtypeBytes, FINEST_MAG, type Mag, magName, product, type Vec3 } from "@lamella/geometry";
import type { Layer } from "../layer";
import { layoutOf, SHARD_SHAPE } from "../mags/layout";
import { pyramidFlow } from "../pyramid/flow";
import type { AdditionalAxis } from "../terms";

/** Images decode in whole rows, so a task takes as many shards side by side as fit in this. */
const TASK_BYTES = 128 * 2 ** 20;

/** Whole shards of `box`, which is in voxels of their mag. */
export function taskShapeOf(box: Box, format: string, { dtype, channels }: VoxelType): Vec3 {
  const { shardShape } = layoutOf(format);
  const [width, height, depth] = shardShape;
  const shards = Math.max(1, Math.floor(TASK_BYTES / (product(shardShape) * dtypeBytes(dtype) * channels)));
  const across = Math.min(shards, Math.ceil(boxEnd(box)[0] / width));
  return [width * across, Math.min(SHARD_SHAPE[1], height * Math.floor(shards / across)), depth];
}

/** A layer that is made from one mag of a source. */
export interface NewLayer extends Partial<VoxelType> {
  readonly name: string;
  readonly category: LayerCategory;
  readonly boundingBox: Box;
  readonly additionalAxes?: readonly AdditionalAxis[];
  /** Default: zarr3. */
  readonly format?: string;
  /** Default: mag 1. */
  readonly finestMag?: Mag;
  readonly coarserMags: readonly Mag[];
}

/** Tasks go by this, because a layer need not list its mags until they are whole. */
export const entryOf = (layer: string, mag: Mag): MagProperties => ({ mag, path: `./${layer}/${magName(mag)}` });

export async function addEmptyMags(layer: Layer, coarserMags: readonly Mag[], finestMag = FINEST_MAG): Promise<void> {
  for (const mag of [finestMag, ...coarserMags]) await layer.addMag(mag, layoutOf(layer.dataFormat));
}

export function fillCoarserMags(dataset: string, layer: NewLayer, revision: string): Flow {
  const { name, boundingBox, additionalAxes, coarserMags, finestMag = FINEST_MAG, format = "zarr3" } = layer;
  const { dtype = "uint64", channels = 1 } = layer;
  return pyramidFlow(
    {
      ...{ dataset, layer: name, boundingBox, additionalAxes, revision },
      interpolation: layer.category === "color" ? "median" : "mode",
      unlisted: [finestMag, ...coarserMags].map((mag) => entryOf(name, mag)),
      voxelBytes: dtypeBytes(dtype) * channels,
    },
    finestMag,
    coarserMags.map((mag) => ({ mag, shardShape: layoutOf(format).shardShape })),
  );
}
