// Mags made of arrays that no layer lists.
import { mkdir, rename } from "node:fs/promises";
import {
  arrayFormat,
  type ChunkedArray,
  codeOf,
  FormatError,
  getBytes,
  openStore,
  voxelTypeOf,
} from "@lamella/formats/node";
import { type Box, type Mag, magName, multiply, perAxis } from "@lamella/geometry";
import { axisNamesOf, SPATIAL_AXES } from "../axes";
import { checkLocal, pathWithin, realLocation, removeFolder } from "../folders";
import type { StoredLayer } from "../stored-layer";
import type { ZarrArrayOptions } from "../terms";
import { checkAddable, entryFor, INCOMPLETE, makeRoom, storeFor } from "./create";
import { copyAndList, foreignMagAt } from "./foreign";

const namesOf = ({ axisNames }: ChunkedArray): string[] | undefined =>
  axisNames?.every((name) => name !== null) ? axisNames.map((name) => name.toLowerCase()) : undefined;

/** The `axisOrder` of an array with the dimensions `names`, if it can be a mag of the layer. */
function orderFor(
  layer: StoredLayer,
  array: ChunkedArray,
  names: readonly string[],
  path: string,
): Record<string, number> {
  const { dtype, channels } = voxelTypeOf(layer.properties);
  const additional = layer.properties.additionalAxes ?? [];
  const order = Object.fromEntries(
    ["c", ...SPATIAL_AXES].flatMap((name) => (names.includes(name) ? [[name, names.indexOf(name)]] : [])),
  );
  const isDecided = layer.mags.length > 0 || additional.length > 0;
  const fits = isDecided
    ? names.join() === axisNamesOf(layer.properties).join()
    : Object.keys(order).length === names.length && "x" in order && "y" in order;
  if (!fits || names.length !== array.shape.length) {
    const expected = axisNamesOf(layer.properties);
    throw new FormatError(
      `${path} has ${array.shape.length} dimensions, taken as ${names}, but its layer has ${expected}`,
    );
  }
  const stored = array.shape[order.c] ?? 1;
  if (array.dtype !== dtype || stored !== channels) {
    throw new FormatError(`${path} holds ${stored} × ${array.dtype}, but ${layer.path} holds ${channels} × ${dtype}`);
  }
  return order;
}

export async function addExistingFiles(layer: StoredLayer, mag: Mag): Promise<void> {
  await checkAddable(layer, mag);
  const { dataFormat } = layer.properties;
  for (const folder of [magName(mag), mag.join("-")]) {
    const entry = entryFor(layer, mag, folder);
    const store = storeFor(layer, entry);
    const array = await arrayFormat(dataFormat).open(store);
    if (!array) continue;
    if (await getBytes(store, INCOMPLETE)) {
      throw new FormatError(`${store.location} is not whole: run the command that was making it again`);
    }
    const axisOrder = orderFor(layer, array, namesOf(array) ?? axisNamesOf(layer.properties), store.location);
    return layer.list([{ ...entry, axisOrder }]);
  }
  throw new FormatError(`${storeFor(layer, entryFor(layer, mag)).location} holds no ${dataFormat} array`);
}

/** False if `from` is on another file system. */
async function moved(from: string, to: string): Promise<boolean> {
  try {
    await rename(from, to);
    return true;
  } catch (error) {
    if (codeOf(error) === "EXDEV") return false;
    throw error;
  }
}

export async function addZarrArray(
  layer: StoredLayer,
  mag: Mag,
  path: string,
  options: ZarrArrayOptions,
): Promise<void> {
  await checkAddable(layer, mag);
  const { dataFormat } = layer.properties;
  const [source, target] = [openStore(path), storeFor(layer, entryFor(layer, mag))];
  for (const { location } of [source, target]) checkLocal(location, "taking in an array");
  const array = dataFormat.startsWith("zarr") ? await arrayFormat(dataFormat).open(source) : undefined;
  if (!array) throw new FormatError(`${path} must be a Zarr array in the format of ${layer.path}, ${dataFormat}`);
  // The mag of a dataset knows its axes, and its true box, which is smaller than the array.
  const owner = (await foreignMagAt(path).catch(() => undefined))?.layer;
  const bare = owner ? axisNamesOf(owner.properties) : ["c", "z", "y", "x"].slice(-array.shape.length);
  const axisOrder = orderFor(layer, array, options.axes ? [...options.axes] : (namesOf(array) ?? bare), path);
  const entry = { ...entryFor(layer, mag), axisOrder };
  const size = perAxis((axis) => array.shape[axisOrder[SPATIAL_AXES[axis]]] ?? 1);
  const box: Box = owner?.box ?? { topLeft: [0, 0, 0], size: multiply(size, mag) };
  if (pathWithin(realLocation(source.location), `${realLocation(layer.path)}/${magName(mag)}/`) !== undefined) {
    throw new FormatError(`${path} is in place: use addMagForExistingFiles`);
  }
  await makeRoom(target);
  await removeFolder(target);
  await mkdir(layer.path, { recursive: true });
  if (options.extendLayerBoundingBox ?? true) await layer.resize(box, true);
  if (options.move && (await moved(realLocation(source.location), target.location))) return layer.listOwn(entry);
  await copyAndList(layer, source.location, entry);
  if (options.move) await removeFolder(source);
}
