import { Denied, FormatError } from "../errors";
import { N5_ATTRIBUTES_KEY } from "../n5";
import { INFO_KEY } from "../precomputed/info";
import type { DatasetProperties } from "../properties/schema";
import { resolveStore } from "../stores";
import type { ByteStore } from "../stores/store";
import { HEADER_KEY } from "../wkw/header";
import { ARRAY_KEY, ATTRIBUTES_KEY } from "../zarr2/metadata";
import { METADATA_KEY } from "../zarr3/metadata";
import { parseAxes } from "./axes";
import { below, type Finder, type FoundImage, type Search } from "./found";
import { findN5 } from "./n5";
import { findPrecomputed } from "./precomputed";
import { propertiesFor } from "./properties";
import { findWkw } from "./wkw";
import { findZarr } from "./zarr";

const FINDERS: readonly Finder[] = [findZarr, findPrecomputed, findN5, findWkw];

/** The files at the top of a folder that tell what it holds. */
export const FOREIGN_METADATA_FILES = [
  METADATA_KEY,
  ARRAY_KEY,
  ATTRIBUTES_KEY,
  INFO_KEY,
  N5_ATTRIBUTES_KEY,
  HEADER_KEY,
];

const MAX_DEPTH = 4;
const MAX_ENTRIES = 1000;

export interface ForeignDataset {
  /** What its datasource-properties.json would say. */
  readonly properties: DatasetProperties;
  readonly statesVoxelSize: boolean;
  /** What the user should know, such as levels that were left out. */
  readonly notices: readonly string[];
}

/** The images of a store or, if it is a plain group, those below it. */
async function findImages(
  store: ByteStore,
  search: Search,
  seen: { entries: number },
  depth = 0,
): Promise<FoundImage[]> {
  let found: FoundImage[] | undefined;
  let denial: Denied | undefined;
  for (const find of FINDERS) {
    try {
      if (!found?.length) found = (await find(store, search)) ?? found;
    } catch (error) {
      if (!(error instanceof Denied)) throw error;
      denial ??= error;
    }
  }
  if (denial && !found?.length) throw denial;
  // Any folder in an N5 container is a group, with or without attributes.
  if (found?.length || (!found && depth === 0) || depth === MAX_DEPTH) return found ?? [];
  const names = ((await store.list?.(".")) ?? []).filter((name) => !/^(\.|__MACOSX$)|\.json$/.test(name));
  seen.entries += names.length;
  if (seen.entries > MAX_ENTRIES) {
    throw new FormatError(`${store.location} has more than ${MAX_ENTRIES} entries to search: open one image of it`);
  }
  const images: FoundImage[] = [];
  for (const name of names.sort(new Intl.Collator("en", { numeric: true }).compare)) {
    try {
      const inside = await findImages(resolveStore(store, name), search, seen, depth + 1);
      images.push(...inside.map((image) => below(name, image)));
    } catch (error) {
      // A container also holds tables and lists.
      if (!(error instanceof FormatError) || seen.entries > MAX_ENTRIES) throw error;
      search.notice(`${store.locate(name)} is left out: ${error.message}`);
    }
  }
  return images;
}

/**
 * Describes OME-Zarr, a Zarr array, N5, precomputed or WKW data that has no datasource-properties.json. `axes` names
 * the dimensions of Zarr or N5 arrays, as in `zyx`. Undefined if the store holds none of these.
 */
export async function describeForeign(store: ByteStore, axes?: string): Promise<ForeignDataset | undefined> {
  const notices: string[] = [];
  const search: Search = {
    axes: axes === undefined ? undefined : parseAxes(axes),
    notice: (text) => notices.push(text),
  };
  const images = await findImages(store, search, { entries: 0 });
  if (images.length === 0 && notices.length > 0) throw new FormatError(notices[0]);
  if (images.length === 0) return undefined;
  if (search.axes && !/^(zarr|n5)/.test(images[0].dataFormat)) {
    throw new FormatError(`The axes of ${store.location} are fixed: only those of Zarr and N5 arrays can be named`);
  }
  const properties = propertiesFor(images, search);
  const hasRatio = properties.scale.factor.some((length) => length !== 1);
  if (hasRatio && !images[0].unit) notices.push(`${store.location} states no unit, so nanometres are assumed`);
  return { properties, statesVoxelSize: hasRatio || images[0].unit !== undefined, notices };
}
