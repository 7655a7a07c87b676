import type { Flow } from "@lamella/flows";
import type { LayerCategory } from "@lamella/formats/node";
import { type Box, FINEST_MAG, type Mag, multiply, type Vec3 } from "@lamella/geometry";
import type { Layer } from "../layer";
import { pyramidFlow } from "../pyramid/flow";

const CHUNK_SHAPE: Vec3 = [32, 32, 32];
/** One chunk deep, so that a task fills whole files from 32 slices. */
const CHUNKS_PER_SHARD: Vec3 = [32, 32, 1];
export const SHARD_SHAPE = multiply(CHUNK_SHAPE, CHUNKS_PER_SHARD);

/** A layer that is made from slices. */
export interface NewLayer {
  readonly name: string;
  readonly category: LayerCategory;
  readonly boundingBox: Box;
  /** Above mag 1. */
  readonly coarserMags: readonly Mag[];
}

export async function addEmptyMags(layer: Layer, coarserMags: readonly Mag[]): Promise<void> {
  for (const mag of [FINEST_MAG, ...coarserMags]) {
    await layer.addMag(mag, { chunkShape: CHUNK_SHAPE, chunksPerShard: CHUNKS_PER_SHARD });
  }
}

export const fillCoarserMags = (dataset: string, layer: NewLayer, revision: string): Flow =>
  pyramidFlow(
    {
      dataset,
      layer: layer.name,
      boundingBox: layer.boundingBox,
      interpolation: layer.category === "color" ? "median" : "mode",
      revision,
    },
    FINEST_MAG,
    layer.coarserMags.map((mag) => ({ mag, shardShape: SHARD_SHAPE })),
  );
