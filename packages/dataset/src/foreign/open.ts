import {
  arrayFormat,
  type ByteStore,
  confined,
  type DatasetProperties,
  describeForeign,
  elementClassOf,
  FormatError,
  isUrl,
  type LayerProperties,
  openStore,
  PROPERTIES_FILE,
  readProperties,
  unlessDenied,
  type VoxelType,
  voxelTypeOf,
} from "@lamella/formats/node";
import { axisOrderOf } from "../axes";
import { storesOf } from "../mag-array";
import type { OpenOptions } from "../terms";

export interface OpenedDataset {
  readonly store: ByteStore;
  readonly properties: DatasetProperties;
  readonly statesVoxelSize: boolean;
  /** What the user should know, such as levels that were left out. */
  readonly notices: readonly string[];
}

/** The type that a layer's first array holds. Undefined if it cannot be opened, which the first read reports. */
export async function storedType(store: ByteStore, layer: LayerProperties): Promise<VoxelType | undefined> {
  const [entry] = layer.mags;
  for (const place of entry ? storesOf(store, layer.name, entry) : []) {
    const array = await arrayFormat(layer.dataFormat).open(place);
    if (!array) continue;
    const available = (array.shape[axisOrderOf(layer, entry).c] ?? 1) - (entry.channelIndex ?? 0);
    return { dtype: array.dtype, channels: Math.max(1, Math.min(available, voxelTypeOf(layer).channels)) };
  }
  return undefined;
}

/** Where the properties and an array disagree, the array is right. Other servers are not asked until they are read. */
async function withStoredType(store: ByteStore, layer: LayerProperties): Promise<LayerProperties> {
  const stored = isUrl(layer.mags[0]?.path ?? "") ? undefined : await storedType(store, layer).catch(() => undefined);
  const declared = stored && voxelTypeOf(layer);
  if (!stored || (stored.dtype === declared?.dtype && stored.channels === declared.channels)) return layer;
  return { ...layer, elementClass: elementClassOf(stored.dtype, stored.channels), numChannels: stored.channels };
}

/** A dataset with properties, or data of another tool, which is then read-only. Undefined if `path` holds neither. */
export async function findDataset(path: string, options: OpenOptions = {}): Promise<OpenedDataset | undefined> {
  const given = options.confined ? confined(openStore(path)) : openStore(path);
  const properties = await unlessDenied(readProperties(given));
  if (properties) {
    if (options.axes) throw new FormatError(`The axes of ${path} cannot be named: its ${PROPERTIES_FILE} does that`);
    const store = properties.confined ? confined(given) : given;
    const dataLayers = await Promise.all(properties.dataLayers.map((layer) => withStoredType(store, layer)));
    return { store, properties: { ...properties, dataLayers }, statesVoxelSize: true, notices: [] };
  }
  const foreign = await describeForeign(given, options.axes);
  const readOnlyBecause = `it has no ${PROPERTIES_FILE}. Convert it to change it`;
  return foreign && { ...foreign, store: openStore(given.location, { ...given.access, readOnlyBecause }) };
}

export const notADataset = (path: string): FormatError =>
  new FormatError(`${path} is not a dataset: it has no ${PROPERTIES_FILE}, and is not Zarr, N5, precomputed or WKW`);

export async function openDataset(path: string, options?: OpenOptions): Promise<OpenedDataset> {
  const opened = await findDataset(path, options);
  if (!opened) throw notADataset(path);
  return opened;
}
