import { basename, dirname } from "node:path";
import { FormatError, openStore } from "@lamella/formats/node";
import {
  type Box,
  BUCKET_EDGE,
  boxInMag,
  intersectBoxes,
  isEmptyBox,
  joinMeshes,
  type Mag,
  type MeshFormat,
  magName,
  meshFile,
  multiply,
  product,
  scale,
  scaling,
  type TriangleMesh,
  tileBox,
  transformMesh,
  translation,
  type Vec3,
} from "@lamella/geometry";
import type { Layer } from "../layer";
import type { AxisPositions } from "../terms";
import { meshChunk, withRim } from "./chunks";
import { storedBuckets } from "./segment-index";

const CHUNK: Vec3 = [256, 256, 128];

export interface SegmentMeshOptions {
  /** Default: the finest. */
  readonly mag?: Mag;
  readonly at?: AxisPositions;
  /** Gets the share that is done, and may throw to cancel. */
  readonly onProgress?: (fraction: number) => void;
}

/** The chunks of `whole` that the surface of these finest buckets can pass through. */
function chunksAround(buckets: readonly number[], finest: Mag, mag: Mag, whole: Box): Box[] {
  const size = scale(finest, BUCKET_EDGE);
  const chunks = new Map<string, Box>();
  for (let i = 0; i < buckets.length; i += 3) {
    const topLeft = multiply([buckets[i], buckets[i + 1], buckets[i + 2]], size);
    for (const cell of tileBox(boxInMag(withRim(boxInMag({ topLeft, size }, mag)), CHUNK), [1, 1, 1])) {
      chunks.set(`${cell.topLeft}`, intersectBoxes(whole, { topLeft: multiply(cell.topLeft, CHUNK), size: CHUNK }));
    }
  }
  return [...chunks.values()].filter((chunk) => !isEmptyBox(chunk));
}

/** A segment's closed surface, not simplified, in the dataset's unit. Without a stored index it reads the whole mag. */
export async function segmentMesh(layer: Layer, id: bigint, options: SegmentMeshOptions = {}): Promise<TriangleMesh> {
  const { stored } = layer;
  const indexed = await storedBuckets(layer, id);
  const { mag } = layer.getMag(options.mag ?? stored.mags[0]);
  const whole = withRim(boxInMag(stored.box, mag));
  const near = indexed && chunksAround(indexed, stored.mags[0], mag, whole);
  const count = near?.length ?? product(boxInMag(whole, CHUNK).size);
  const toUnit = scaling(multiply(mag, stored.file.current.scale.factor));
  const parts: TriangleMesh[] = [];
  let done = 0;
  for (const chunk of near ?? tileBox(whole, CHUNK)) {
    options.onProgress?.(done++ / count);
    const { origin, meshes } = await meshChunk(stored.array(mag), chunk, { only: id, at: options.at });
    const mesh = meshes.get(id);
    if (mesh) parts.push(transformMesh(mesh, translation(origin)));
  }
  if (parts.length === 0) {
    throw new FormatError(`The layer "${layer.name}" has no voxel of segment ${id} in mag ${magName(mag)}`);
  }
  return transformMesh(joinMeshes(parts), toUnit);
}

/** The file appears whole or not at all. */
export async function writeSegmentMesh(
  layer: Layer,
  id: bigint,
  path: string,
  options: SegmentMeshOptions & { readonly format: MeshFormat },
): Promise<void> {
  const parts = meshFile(options.format, await segmentMesh(layer, id, options), layer.stored.file.current.scale.unit);
  await openStore(dirname(path)).update(basename(path), () => parts);
}
