import type { Box, LengthUnit, Vec3, Voxels } from "@lamella/geometry";
import type { VoxelType } from "../properties/layer-fields";

export interface VoxelSize {
  readonly factor: Vec3;
  readonly unit: LengthUnit;
}

/** A box of voxels that is read in parts. */
export interface VoxelSource extends VoxelType {
  readonly box: Box;
  readonly voxelSize?: VoxelSize;
  /** What lies outside the source's own box is 0. */
  read(box: Box): Promise<Voxels>;
}

/** Voxels in files that have one resolution and no chunks. It holds no file open. */
export interface Volume extends VoxelSource {
  readonly timePoints: number;
  read(box: Box, time?: number): Promise<Voxels>;
  /** Changes when the files do. */
  readonly version: string;
  /** What the user should know, such as files that were left out. */
  readonly notices: readonly string[];
}

export interface VolumeOptions {
  /** The values are ids: an image with a palette then gives its indices, not its colours. */
  readonly labels?: boolean;
}

/** One file's voxels, starting at the origin. */
export interface ImageFile extends VoxelType {
  readonly size: Vec3;
  /** Default: 1. */
  readonly timePoints?: number;
  readonly voxelSize?: VoxelSize;
  /** Fills the part of `target` that the file covers, if its first slice lies at `z`. */
  readInto(target: Voxels, z: number, time: number): Promise<void>;
}

/** The files of a stack. */
export interface Arrangement {
  /** In the order of z. */
  readonly paths: readonly string[];
  /** Where it takes several files to tell. */
  readonly voxelSize?: VoxelSize;
  readonly notices: readonly string[];
}

export interface ImageReader {
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** For a format whose files often have no extension: whether a file with these first 256 bytes is one. */
  recognizes?(start: Uint8Array): boolean;
  /** For a format whose files state their own order. The paths come in the order of their names. */
  arrange?(paths: readonly string[]): Promise<Arrangement>;
  /** Reads headers only. */
  open(path: string, options: VolumeOptions): Promise<ImageFile>;
}

export interface VolumeWriter {
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** Each call of `parts` yields all voxels in order, as whole planes or as whole rows of one plane. */
  encode(source: Omit<VoxelSource, "read">, parts: () => AsyncIterable<Voxels>): AsyncIterable<Uint8Array>;
}
