import { FormatError, writeVolume } from "@lamella/formats/node";
import { type Box, boxInMag, equal, type Mag, magName, multiply } from "@lamella/geometry";
import { checkBox } from "./mag-view";
import type { Source } from "./source";
import type { AxisPositions } from "./terms";

export interface CutoutOptions {
  /** Default: the first. */
  readonly layer?: string;
  /** Default: the finest. */
  readonly mag?: Mag;
  /** In voxels of mag 1. Default: the layer's. */
  readonly box?: Box;
  readonly at?: AxisPositions;
  /** Hears how much of the box has been read, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** Writes a box of a layer to a file, whose extension chooses the format. The file appears whole or not at all. */
export async function writeCutout(source: Source, file: string, options: CutoutOptions = {}): Promise<void> {
  const layer = source.layers.find(({ name }) => name === (options.layer ?? name));
  if (!layer) {
    const names = source.layers.map(({ name }) => name).join(", ") || "none";
    throw new FormatError(`There is no layer${options.layer ? ` "${options.layer}"` : ""}. The layers: ${names}`);
  }
  const mag = layer.mags.find((candidate) => equal(candidate, options.mag ?? candidate));
  if (!mag) {
    const [wanted, names] = [
      options.mag ? ` ${magName(options.mag)}` : "",
      layer.mags.map(magName).join(", ") || "none",
    ];
    throw new FormatError(`The layer "${layer.name}" has no mag${wanted}. Its mags: ${names}`);
  }
  const { box = layer.boundingBox, at, onProgress } = options;
  checkBox(box);
  const { dtype, channels } = layer;
  const voxelSize = source.voxelSize && { ...source.voxelSize, factor: multiply(source.voxelSize.factor, mag) };
  const read = (part: Box) => layer.read(mag, part, at);
  await writeVolume(file, { box: boxInMag(box, mag), dtype, channels, voxelSize, read }, onProgress);
}
