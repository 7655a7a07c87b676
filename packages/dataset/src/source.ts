import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  FormatError,
  type LayerCategory,
  openVolume,
  PROPERTIES_FILE,
  type VoxelSize,
  type VoxelType,
} from "@lamella/formats/node";
import { type Box, FINEST_MAG, type Mag, type Voxels } from "@lamella/geometry";
import { Dataset } from "./dataset";
import type { AxisPositions } from "./mag-array";

export interface SourceLayer extends VoxelType {
  readonly name: string;
  readonly category: LayerCategory;
  /** In voxels of mag 1. */
  readonly boundingBox: Box;
  /** Finest first. */
  readonly mags: readonly Mag[];
  /** `box` is in voxels of `mag`, which is one of `mags`. */
  read(mag: Mag, box: Box, at?: AxisPositions): Promise<Voxels>;
}

/** Anything that voxels can be read from, in the shape of a dataset. */
export interface Source {
  /** Undefined if the files state none. */
  readonly voxelSize: VoxelSize | undefined;
  readonly layers: readonly SourceLayer[];
  /** What the user should know, such as files that were left out. */
  readonly notices: readonly string[];
}

async function openDataset(path: string): Promise<Source> {
  const dataset = await Dataset.open(path);
  const layers = dataset.layers.map(
    (layer): SourceLayer => ({
      name: layer.name,
      category: layer.category,
      dtype: layer.dtypePerChannel,
      channels: layer.numChannels,
      boundingBox: layer.boundingBox,
      mags: layer.mags.map(({ mag }) => mag),
      read: (mag, box, at) => layer.getMag(mag).readInMag(box, { at }),
    }),
  );
  return { voxelSize: { factor: dataset.voxelSize, unit: dataset.unit }, layers, notices: [] };
}

/** Opens a dataset, an image file or a folder of images. Reads headers only, and checks that they fit together. */
export async function openSource(path: string): Promise<Source> {
  if (existsSync(join(path, PROPERTIES_FILE))) return openDataset(path);
  const volume = await openVolume(path);
  const { box: boundingBox, dtype, channels, voxelSize, notices } = volume;
  const read: SourceLayer["read"] = async (_mag, box, at = {}) => {
    const [axis] = Object.keys(at);
    if (axis) throw new FormatError(`${path} has no axis "${axis}"`);
    return volume.read(box);
  };
  const layer: SourceLayer = {
    name: "color",
    category: "color",
    dtype,
    channels,
    boundingBox,
    mags: [FINEST_MAG],
    read,
  };
  return { voxelSize, layers: [layer], notices };
}
