// Where a layer's meshes and segment index lie, and whether they still match its voxels.
import { hash } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import {
  type ByteStore,
  FormatError,
  readJson,
  resolveStore,
  shardingSchema,
  unlessDenied,
  voxelTypeOf,
} from "@lamella/formats/node";
import { isFloatDtype } from "@lamella/geometry";
import * as z from "zod";
import { isLocal } from "../folders";
import type { StoredLayer } from "../stored-layer";

/** In the layer's folder. */
export const MESH_FOLDER = "meshes/lamella";
/** In the meshes' folder. */
export const INDEX_FOLDER = "segment-index";

const SAMPLED_FILES = 256;

const indexInfo = z.object({
  "@type": z.literal("lamella_segment_index_v1"),
  /** The layer's `voxelStamp` when index and meshes were made. */
  stamp: z.string(),
  /** The nanometres of a voxel of mag 1 in the meshes. The dataset's may have been corrected since. */
  voxel_size: z.tuple([z.number(), z.number(), z.number()]).readonly(),
  /** Each value is the x, y and z of buckets of the finest mag, as little-endian int32. */
  sharding: shardingSchema,
});
export type IndexInfo = z.infer<typeof indexInfo>;

export function checkMeshable({ properties, mags, name }: StoredLayer): void {
  const { dtype, channels } = voxelTypeOf(properties);
  if (properties.category !== "segmentation" || isFloatDtype(dtype) || channels !== 1) {
    throw new FormatError(`The layer "${name}" has no segments: it is not a segmentation of one channel of integers`);
  }
  if (mags.length === 0) throw new FormatError(`The layer "${name}" has no voxels`);
}

async function* filesIn(folder: string): AsyncGenerator<string> {
  const items = await readdir(folder, { withFileTypes: true }).catch(() => []);
  for (const item of items.filter(({ name }) => !name.startsWith(".")).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (item.isDirectory()) yield* filesIn(join(folder, item.name));
    else yield join(folder, item.name);
  }
}

/**
 * Made of the layer's box and the sizes of the first files of its finest mag, so it is quick and survives a copy.
 * `exact` also counts when those were written.
 */
export async function voxelStamp(layer: StoredLayer, { exact = false } = {}): Promise<string> {
  const { location } = await layer.array(layer.mags[0]).store();
  const paths: string[] = [];
  for await (const path of isLocal(location) ? filesIn(location) : []) if (paths.push(path) === SAMPLED_FILES) break;
  const files = await Promise.all(paths.map((path) => stat(path).catch(() => undefined)));
  const facts = files.map((file) => (exact ? [file?.size, file?.mtimeMs] : file?.size));
  return hash("sha256", JSON.stringify([layer.box, layer.mags[0], facts])).slice(0, 16);
}

/** What the mesh flow has made of the layer. Undefined if there is nothing, or the voxels have changed since. */
export async function ownMeshes(layer: StoredLayer): Promise<{ store: ByteStore; index: IndexInfo } | undefined> {
  const store = resolveStore(layer.folder, `./${MESH_FOLDER}`);
  const index = await unlessDenied(readJson(store, `${INDEX_FOLDER}/info`, indexInfo));
  return index && (!isLocal(store.location) || index.stamp === (await voxelStamp(layer)))
    ? { store, index }
    : undefined;
}
