import {
  type ByteStore,
  openStoredMesh,
  resolveStore,
  type StoredMesh,
  scaleAt,
  unlessDenied,
  volumeOfScale,
} from "@lamella/formats/node";
import { chainAffines, divide, nanometersPer, scale, scaling, type Vec3 } from "@lamella/geometry";
import * as z from "zod";
import type { Layer } from "../layer";
import type { StoredLayer } from "../stored-layer";
import { checkMeshable, MESH_FOLDER, ownMeshes } from "./place";

const PRECOMPUTED = "neuroglancerPrecomputed";

const attachments = z.object({ meshes: z.array(z.object({ path: z.string(), dataFormat: z.string() })) });

/** `voxelSize` is that of mag 1 in the meshes' own nanometres. */
async function meshFolder(layer: StoredLayer): Promise<{ store: ByteStore; voxelSize: Vec3 } | undefined> {
  const own = await ownMeshes(layer);
  if (own) return { store: own.store, voxelSize: own.index.voxel_size };
  const { data } = attachments.safeParse(layer.properties.attachments);
  const attached = data?.meshes.find(({ dataFormat }) => dataFormat === PRECOMPUTED);
  const { factor, unit } = layer.file.current.scale;
  if (attached)
    return { store: resolveStore(layer.file.store, attached.path), voxelSize: scale(factor, nanometersPer(unit)) };
  if (layer.properties.dataFormat !== PRECOMPUTED) return undefined;
  const finest = await layer.array(layer.mags[0]).store();
  const found = await volumeOfScale(finest);
  const resolution = found && scaleAt(finest, found.volume, found.info)?.resolution;
  if (!resolution || typeof found.info.mesh !== "string") return undefined;
  const store = resolveStore(found.volume, found.info.mesh);
  // If those are this layer's own, they are out of date.
  if (store.location === resolveStore(layer.folder, `./${MESH_FOLDER}`).location) return undefined;
  return { store, voxelSize: divide(resolution, layer.mags[0]) };
}

/**
 * From the mesh flow, an attachment, or the `info` of a precomputed volume. Undefined if there is none. Its transforms
 * lead to the layer's voxels, and its resolutions count their shortest edge.
 */
export async function precomputedMesh({ stored }: Layer, id: bigint): Promise<StoredMesh | undefined> {
  checkMeshable(stored);
  const folder = stored.properties.additionalAxes?.length ? undefined : await meshFolder(stored);
  const mesh = folder && (await unlessDenied(openStoredMesh(folder.store, id)));
  if (!mesh) return undefined;
  const toVoxels = scaling(divide([1, 1, 1], folder.voxelSize));
  const levels = mesh.levels.map(({ resolution, transform, fragments }) => ({
    resolution: resolution / Math.min(...folder.voxelSize),
    transform: chainAffines(transform, toVoxels),
    fragments,
  }));
  return { ...mesh, levels };
}
