import { type ByteStore, FormatError, getBytes, type MagProperties, resolveStore } from "@lamella/formats/node";
import { type Mag, magName } from "@lamella/geometry";
import { axisOrderOf } from "../axes";
import { isLink, removeFolder } from "../folders";
import { MagArray } from "../mag-array";
import type { StoredLayer } from "../stored-layer";
import type { MagLayout, MagOptions } from "../terms";
import { DEFAULT_LAYOUT, differenceFrom, layoutFrom } from "./layout";

/** Marks the folder of a mag that a job is filling. Unless the mag is listed, the folder is that job's to delete. */
export const INCOMPLETE = ".incomplete";

const METADATA = /^(\..*|zarr\.json|header\.wkw)$/;

export const entryFor = (layer: StoredLayer, mag: Mag, folder = magName(mag)): MagProperties => ({
  mag,
  path: `./${layer.name}/${folder}`,
  axisOrder: axisOrderOf(layer.properties),
});

export const storeFor = (layer: StoredLayer, { path = "" }: MagProperties): ByteStore =>
  resolveStore(layer.file.store, path);

/** Deletes what an abandoned job left in a new mag's folder. Anyone else's voxels there are an error. */
export async function makeRoom(store: ByteStore): Promise<void> {
  const { location } = store;
  if (!isLink(location) && (await getBytes(store, INCOMPLETE))) await removeFolder(store);
  const names = (await store.list?.(".")) ?? [];
  if (isLink(location) || !names.every((name) => METADATA.test(name))) {
    throw new FormatError(`${location} is in the way: move it, or take it in with addMagForExistingFiles`);
  }
}

export const createArray = (layer: StoredLayer, entry: MagProperties, layout: MagLayout): Promise<void> =>
  MagArray.create(storeFor(layer, entry), layer.properties, entry.mag, layout, layer.file.current.scale);

/** Fails unless the layer can take this mag now. */
export async function checkAddable(layer: StoredLayer, mag: Mag): Promise<void> {
  layer.checkWritable();
  await layer.file.reload();
  layer.checkAbsent(mag);
}

export async function addEmptyMag(layer: StoredLayer, mag: Mag, options: MagOptions): Promise<void> {
  const layout = layoutFrom(options, DEFAULT_LAYOUT);
  await checkAddable(layer, mag);
  const entry = entryFor(layer, mag);
  await makeRoom(storeFor(layer, entry));
  await createArray(layer, entry, layout);
  await layer.list([entry]);
}

/** Safe beside another writer that does the same. */
export async function ensureMag(layer: StoredLayer, mag: Mag, options: MagOptions): Promise<void> {
  try {
    if (!layer.has(mag)) return await addEmptyMag(layer, mag, options);
  } catch (error) {
    await layer.file.reload();
    if (!layer.has(mag)) throw error;
  }
  const difference = differenceFrom(options, await layer.array(mag).layout());
  if (difference) throw new FormatError(`The mag ${magName(mag)} of ${layer.path} has ${difference}`);
}
