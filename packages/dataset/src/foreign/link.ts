import { basename } from "node:path";
import {
  arrayFormat,
  type ByteStore,
  FormatError,
  isUrl,
  type LayerProperties,
  type MagProperties,
  openStore,
  resolveStore,
  updateProperties,
  type VoxelSize,
} from "@lamella/formats/node";
import { type LengthUnit, magName, type Vec3 } from "@lamella/geometry";
import { Dataset } from "../dataset";
import { storesOf } from "../mag-array";
import { PropertiesFile } from "../properties-file";
import { openDataset } from "./open";

const MAX_MAGS = 1000;

export interface LinkOptions {
  /** Default: that of the data, else 1, 1, 1. */
  readonly voxelSize?: Vec3;
  /** The unit of `voxelSize`. Default: nanometer. */
  readonly unit?: LengthUnit;
  /** Names the dimensions of Zarr or N5 arrays, as in `zyx`. */
  readonly axes?: string;
  /** Hears what the user should know, such as levels that are left out. */
  readonly onNotice?: (notice: string) => void;
}

/** Opens each mag, so that a link that cannot be read is refused now, and not when someone views it. */
async function linkedMag(store: ByteStore, layer: LayerProperties, entry: MagProperties): Promise<MagProperties> {
  for (const folder of storesOf(store, layer.name, entry)) {
    if (await arrayFormat(layer.dataFormat).open(folder)) return { ...entry, path: folder.location };
  }
  throw new FormatError(`${store.location} lists the mag ${magName(entry.mag)} of "${layer.name}", which is not there`);
}

/** Attachments are records with a path, alone or in lists. */
function withUrls(store: ByteStore, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => withUrls(store, item));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      key === "path" && typeof item === "string" ? resolveStore(store, item).location : withUrls(store, item),
    ]),
  );
}

/**
 * Makes the dataset `destination`, whose mags point at the data at `url`. Only metadata is read. The URL may come from
 * anyone: the dataset is confined, now and whenever it is opened. Nothing is written unless all of it can be read.
 */
export async function linkRemoteDataset(url: string, destination: string, options: LinkOptions = {}): Promise<Dataset> {
  const address = url
    .trim()
    .replace(/\/(datasource-properties\.json|zarr\.json|\.zattrs|\.zarray|attributes\.json|info)$/, "");
  if (!isUrl(address) || !isUrl(openStore(address).location)) {
    throw new FormatError(`"${url}" is not an http, https, s3 or gs URL`);
  }
  if (/:\/\/[^/]*@/.test(address)) throw new FormatError("A URL must not hold a password, which others would see");
  const { store, properties, notices } = await openDataset(address, { axes: options.axes, confined: true });
  const count = properties.dataLayers.reduce((sum, { mags }) => sum + mags.length, 0);
  if (count === 0) throw new FormatError(`${address} has no layer with voxels`);
  if (count > MAX_MAGS) throw new FormatError(`${address} exceeds the limit of ${MAX_MAGS} mags in all`);
  const dataLayers: LayerProperties[] = [];
  for (const layer of properties.dataLayers) {
    const mags = await Promise.all(layer.mags.map((entry) => linkedMag(store, layer, entry)));
    dataLayers.push({ ...layer, mags, attachments: withUrls(store, layer.attachments) });
  }
  for (const notice of notices) options.onNotice?.(notice);
  const { voxelSize: factor, unit = "nanometer" } = options;
  const target = openStore(destination);
  const id = { name: basename(target.location), team: "" };
  const scale = factor ? { factor, unit } : properties.scale;
  await PropertiesFile.create(target, { ...properties, id, scale, dataLayers, confined: true });
  return Dataset.open(destination);
}

/**
 * Makes a local dataset that came through the web stay confined whenever it is opened. Data of another tool gets a
 * datasource-properties.json for that. `scale` replaces the voxel size.
 */
export async function confineDataset(path: string, scale?: VoxelSize): Promise<void> {
  const { properties } = await openDataset(path, { confined: true });
  await updateProperties(openStore(path), (stored = properties) => ({
    ...stored,
    scale: scale ? { ...scale } : stored.scale,
    confined: true,
  }));
}
