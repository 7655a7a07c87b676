import {
  type ByteStore,
  openStoredMesh,
  resolveStore,
  type StoredMesh,
  unlessDenied,
  volumeOfScale,
} from "@lamella/formats/node";
import * as z from "zod";
import type { Layer } from "../layer";
import type { StoredLayer } from "../stored-layer";
import { checkMeshable, MESH_FOLDER, ownMeshes } from "./place";

const PRECOMPUTED = "neuroglancerPrecomputed";

const attachments = z.object({ meshes: z.array(z.object({ path: z.string(), dataFormat: z.string() })) });

async function meshFolder(layer: StoredLayer): Promise<ByteStore | undefined> {
  const own = await ownMeshes(layer);
  if (own) return own.store;
  const { data } = attachments.safeParse(layer.properties.attachments);
  const attached = data?.meshes.find(({ dataFormat }) => dataFormat === PRECOMPUTED);
  if (attached) return resolveStore(layer.file.store, attached.path);
  if (layer.properties.dataFormat !== PRECOMPUTED) return undefined;
  const found = await volumeOfScale(await layer.array(layer.mags[0]).store());
  const path = found?.info.mesh;
  if (!found || typeof path !== "string") return undefined;
  const folder = resolveStore(found.volume, path);
  // If those are this layer's own, they are out of date.
  return folder.location === resolveStore(layer.folder, `./${MESH_FOLDER}`).location ? undefined : folder;
}

/** From the mesh flow, an attachment, or the `info` of a precomputed volume. Undefined if there is none. */
export async function precomputedMesh({ stored }: Layer, id: bigint): Promise<StoredMesh | undefined> {
  checkMeshable(stored);
  const folder = stored.properties.additionalAxes?.length ? undefined : await meshFolder(stored);
  return folder && unlessDenied(openStoredMesh(folder, id));
}
