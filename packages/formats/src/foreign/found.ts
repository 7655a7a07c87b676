import type { Box, LengthUnit, Vec3 } from "@lamella/geometry";
import type { ChunkedArray } from "../arrays/chunked-array";
import type { LayerCategory, LayerViewConfiguration } from "../properties/schema";
import type { ByteStore } from "../stores/store";

/** One array of a pyramid. */
export interface FoundLevel {
  /** Relative to the store in which it was found. */
  readonly path: string;
  /** The size of a voxel, in any measure that all levels share. Undefined if only the shapes tell. */
  readonly scale?: Vec3;
  /** In its own voxels. */
  readonly box: Box;
}

/** A pyramid or a lone array, as its own format describes it. */
export interface FoundImage {
  /** The folder that it was found in, relative to the store. Empty for the store itself. */
  readonly folder: string;
  readonly dataFormat: string;
  /** Undefined if the format does not say. */
  readonly category?: LayerCategory;
  /** The array of the first level. */
  readonly array: Pick<ChunkedArray, "shape" | "dtype">;
  /** A name for each dimension. Those other than c, x, y and z are additional axes. */
  readonly axes: readonly string[];
  /** Finest first. */
  readonly levels: readonly FoundLevel[];
  /** Whether the scales count voxels of a mag 1 that need not be there. */
  readonly scalesAreMags?: boolean;
  /** The unit of the levels' scales, if they are lengths. */
  readonly unit?: LengthUnit;
  /** Of the first level, in the measure of the scales. */
  readonly translation?: Vec3;
  readonly view?: LayerViewConfiguration;
}

export interface Search {
  /** Names for the dimensions, in the order of the metadata, which overrule those that are stored. */
  readonly axes?: readonly string[];
  /** Hears what the user should know. */
  notice(text: string): void;
}

/** Undefined if the store is not of this format, and empty if it is a group with no image of its own. */
export type Finder = (store: ByteStore, search: Search) => Promise<FoundImage[] | undefined>;

export const MAX_LEVELS = 64;

/** `image`, as seen from the store that holds `folder`. */
export const below = (folder: string, image: FoundImage): FoundImage => ({
  ...image,
  folder: image.folder ? `${folder}/${image.folder}` : folder,
  levels: image.levels.map((level) => ({ ...level, path: `${folder}/${level.path}` })),
});
