import type { LengthUnit, Mag, Vec3 } from "@lamella/geometry";
import type { ByteStore } from "../stores/store";
import type { ArrayLayout, ChunkedArray } from "./chunked-array";

export interface PyramidDescription {
  readonly voxelSize: Vec3;
  readonly unit: LengthUnit;
  /** The dimensions of the arrays. Default: c, x, y, z. */
  readonly axisNames?: readonly string[];
  /** Finest first, with paths relative to the layer's folder. */
  readonly levels: readonly { readonly mag: Mag; readonly path: string }[];
}

/** A way to store chunked arrays. */
export interface ArrayFormat {
  /** The `dataFormat` in datasource-properties.json. */
  readonly name: string;
  /** Undefined if the store holds no array of this format. */
  open(store: ByteStore): Promise<ChunkedArray | undefined>;
  /** The first dimension runs fastest within a chunk. */
  create(store: ByteStore, layout: ArrayLayout): Promise<ChunkedArray>;
  /** Writes the files by which other tools recognise a dataset's folder. */
  describeDataset(store: ByteStore): Promise<void>;
  /** Writes the files by which other tools find a layer's mags, whose dimensions are c, x, y, z. */
  describeLayer(store: ByteStore, pyramid: PyramidDescription): Promise<void>;
}
