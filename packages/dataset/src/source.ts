import { hash } from "node:crypto";
import {
  boxOf,
  FormatError,
  isUrl,
  type LayerCategory,
  type LayerProperties,
  openVolume,
  type VoxelSize,
  type VoxelType,
  voxelTypeOf,
} from "@lamella/formats/node";
import { type Box, compareMags, FINEST_MAG, type Mag, magName, type Voxels } from "@lamella/geometry";
import { findDataset, notADataset, type OpenedDataset } from "./foreign/open";
import { MagArray } from "./mag-array";
import { readVoxels } from "./mags/large-read";
import type { AdditionalAxis, AxisPositions, OpenOptions } from "./terms";

export interface SourceLayer extends VoxelType {
  readonly name: string;
  readonly category: LayerCategory;
  /** In voxels of mag 1. */
  readonly boundingBox: Box;
  /** Finest first. */
  readonly mags: readonly Mag[];
  readonly additionalAxes: readonly AdditionalAxis[];
  /** Undefined for image files. */
  readonly properties?: LayerProperties;
  /** `box` is in voxels of `mag`, which is one of `mags`. */
  read(mag: Mag, box: Box, at?: AxisPositions): Promise<Voxels>;
}

/** Anything that voxels can be read from, in the shape of a dataset. */
export interface Source {
  /** Undefined if the files state none. */
  readonly voxelSize: VoxelSize | undefined;
  readonly layers: readonly SourceLayer[];
  /** Changes when image files do, or the metadata of anything else. */
  readonly version: string;
  /** What the user should know, such as files that were left out. */
  readonly notices: readonly string[];
}

export interface SourceOptions extends OpenOptions {
  /** The values are ids: an image with a palette then gives its indices, not its colours. */
  readonly labels?: boolean;
}

function fromDataset({ store, properties, statesVoxelSize, notices }: OpenedDataset): Source {
  const layers = properties.dataLayers.map((layer): SourceLayer => {
    const arrays = new Map(layer.mags.map((entry) => [magName(entry.mag), new MagArray(store, layer, entry)]));
    return {
      name: layer.name,
      category: layer.category,
      ...voxelTypeOf(layer),
      boundingBox: boxOf(layer.boundingBox),
      mags: layer.mags.map(({ mag }) => mag).sort(compareMags),
      additionalAxes: (layer.additionalAxes ?? []).map(({ name, bounds }) => ({ name, bounds })),
      properties: layer,
      async read(mag, box, at) {
        const array = arrays.get(magName(mag));
        if (!array) throw new FormatError(`The layer "${layer.name}" has no mag ${magName(mag)}`);
        return readVoxels(array, box, at);
      },
    };
  });
  const { factor, unit } = properties.scale;
  const text = JSON.stringify(properties, (_, value: unknown) => (typeof value === "bigint" ? `${value}` : value));
  return { voxelSize: statesVoxelSize ? { factor, unit } : undefined, layers, version: hash("sha256", text), notices };
}

async function fromImages(path: string, { labels, axes }: SourceOptions): Promise<Source> {
  const volume = await openVolume(path, { labels });
  if (axes) throw new FormatError(`The axes of ${path} are fixed: only those of Zarr and N5 arrays can be named`);
  const { box: boundingBox, dtype, channels, timePoints, voxelSize, version, notices } = volume;
  const read: SourceLayer["read"] = async (_mag, box, at = {}) => {
    const unknown = Object.keys(at).find((axis) => axis !== "t" || timePoints === 1);
    if (unknown) throw new FormatError(`${path} has no axis "${unknown}"`);
    const { t = 0 } = at;
    if (t < 0 || t >= timePoints) throw new FormatError(`t=${t} lies outside the axis, 0 to ${timePoints - 1}`);
    return volume.read(box, t);
  };
  const additionalAxes: AdditionalAxis[] = timePoints > 1 ? [{ name: "t", bounds: [0, timePoints] }] : [];
  const layer = { dtype, channels, boundingBox, mags: [FINEST_MAG], additionalAxes, read };
  return { voxelSize, layers: [{ name: "color", category: "color", ...layer }], version, notices };
}

/**
 * Opens whatever `Dataset.open` does, an image file or a folder of images. Reads headers only, and checks that they
 * fit together.
 */
export async function openSource(path: string, options: SourceOptions = {}): Promise<Source> {
  const dataset = await findDataset(path, options);
  if (dataset) return fromDataset(dataset);
  if (isUrl(path)) throw notADataset(path);
  return fromImages(path, options);
}
