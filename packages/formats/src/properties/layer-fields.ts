import { type Box, DTYPES, type Dtype, dtypeBytes } from "@lamella/geometry";
import { FormatError } from "../errors";
import type { LayerProperties } from "./schema";

export interface VoxelType {
  readonly dtype: Dtype;
  readonly channels: number;
}

type StoredBox = LayerProperties["boundingBox"];

export const storedBox = ({ topLeft, size: [width, height, depth] }: Box): StoredBox => ({
  topLeft,
  width,
  height,
  depth,
});

export const boxOf = ({ topLeft, width, height, depth }: StoredBox): Box => ({ topLeft, size: [width, height, depth] });

/** `elementClass` counts the bits of all channels together: RGB is `uint24`. */
export function elementClassOf(dtype: Dtype, channels: number): string {
  if (channels === 1 && dtype === "float32") return "float";
  if (channels === 1 && dtype === "float64") return "double";
  return `${dtype.replace(/\d+$/, "")}${dtypeBytes(dtype) * 8 * channels}`;
}

/** Also reads `uint24` without a channel count, and the type of one channel with a count. */
export function voxelTypeOf(layer: LayerProperties): VoxelType {
  const name = { float: "float32", double: "float64" }[layer.elementClass] ?? layer.elementClass;
  const channels = layer.numChannels ?? (name === "uint24" ? 3 : 1);
  const perChannel = name.replace("double", "float").replace(/\d+$/, (bits) => `${Number(bits) / channels}`);
  const dtype = DTYPES.find((known) => known === perChannel) ?? DTYPES.find((known) => known === name);
  if (dtype) return { dtype, channels };
  throw new FormatError(`The layer "${layer.name}" has no usable type: ${layer.elementClass} in ${channels} channels`);
}
