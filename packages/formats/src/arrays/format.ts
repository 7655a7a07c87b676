import type { Box, LengthUnit, Mag, Vec3 } from "@lamella/geometry";
import type { ByteStore } from "../stores/store";
import type { ArrayLayout, ChunkedArray } from "./chunked-array";

export interface PyramidDescription {
  readonly voxelSize: Vec3;
  readonly unit: LengthUnit;
  /** The dimensions of the arrays. Default: c, x, y, z. */
  readonly axisNames?: readonly string[];
  /** The path of a mag that has just been deleted. */
  readonly deleted?: string;
  /** Finest first, with paths relative to the layer's folder. */
  readonly levels: readonly { readonly mag: Mag; readonly path: string }[];
}

/** What an array stands for, which some formats store with it. */
export interface LevelDescription {
  /** In nanometres. */
  readonly resolution: Vec3;
  /** The layer's box, in voxels of the array. */
  readonly box: Box;
  readonly category: "color" | "segmentation";
}

/** A way to store chunked arrays. */
export interface ArrayFormat {
  /** The `dataFormat` in datasource-properties.json. */
  readonly name: string;
  /** What people call it, if that is something else. */
  readonly alias?: string;
  readonly readOnly?: boolean;
  /** Undefined if the store holds no array of this format. */
  open(store: ByteStore): Promise<ChunkedArray | undefined>;
  /** A format with no shards, or only cubic ones, takes the closest layout that it has. */
  create(store: ByteStore, layout: ArrayLayout, level?: LevelDescription): Promise<ChunkedArray>;
  /** Writes the files by which other tools recognise a dataset's folder. */
  describeDataset(store: ByteStore): Promise<void>;
  /** Writes the files by which other tools find a layer's mags, whose dimensions are c, x, y, z. */
  describeLayer(store: ByteStore, pyramid: PyramidDescription): Promise<void>;
}
