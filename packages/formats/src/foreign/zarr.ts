import * as z from "zod";
import type { ArrayFormat } from "../arrays/format";
import { FormatError, unlessDenied } from "../errors";
import { readJson } from "../json";
import { type OmeAttributes, omeAttributes } from "../ome/metadata";
import { readMultiscale } from "../ome/read";
import { resolveStore } from "../stores";
import { type ByteStore, getBytes } from "../stores/store";
import { zarr2 } from "../zarr2";
import { ATTRIBUTES_KEY, GROUP_KEY } from "../zarr2/metadata";
import { zarr3 } from "../zarr3";
import { METADATA_KEY } from "../zarr3/metadata";
import { boxOfShape, chooseAxes, unnamedAxes } from "./axes";
import { below, type Finder, type FoundImage, type Search } from "./found";

const MAX_LABELS = 256;

const zarr3Node = z.object({ attributes: omeAttributes.optional() }).transform(({ attributes }) => attributes ?? {});

interface Version {
  readonly format: ArrayFormat;
  attributesOf(store: ByteStore): Promise<OmeAttributes | undefined>;
}

const VERSIONS: readonly Version[] = [
  { format: zarr3, attributesOf: (store) => readJson(store, METADATA_KEY, zarr3Node) },
  {
    format: zarr2,
    attributesOf: async (store) =>
      (await readJson(store, ATTRIBUTES_KEY, omeAttributes)) ?? ((await getBytes(store, GROUP_KEY)) && {}),
  },
];

/** Empty unless the group has a multiscale image. */
async function imageIn(store: ByteStore, folder: string, version: Version, search: Search): Promise<FoundImage[]> {
  const group = resolveStore(store, `./${folder}`);
  const attributes = await version.attributesOf(group);
  const multiscale = attributes?.multiscales?.[0];
  return multiscale ? [below(folder, await readMultiscale(group, version.format, attributes, multiscale, search))] : [];
}

async function labelsOf(store: ByteStore, version: Version, search: Search): Promise<FoundImage[]> {
  const { labels = [] } = (await unlessDenied(version.attributesOf(resolveStore(store, "labels")))) ?? {};
  if (labels.length > MAX_LABELS) throw new FormatError(`${store.location} exceeds the limit of ${MAX_LABELS} labels`);
  const images: FoundImage[] = [];
  for (const name of labels) {
    // Labels often have fewer dimensions than their image.
    const found = await imageIn(store, `labels/${name}`, version, { ...search, axes: undefined });
    if (found.length === 0) search.notice(`The labels "${name}" of ${store.location} are listed, but not there`);
    for (const image of found) images.push({ ...image, category: "segmentation", view: undefined });
  }
  return images;
}

async function find(store: ByteStore, version: Version, search: Search): Promise<FoundImage[] | undefined> {
  const { format } = version;
  const [array, attributes] = await Promise.all([format.open(store), version.attributesOf(store)]);
  if (array) {
    const names = array.axisNames ?? attributes?._ARRAY_DIMENSIONS;
    const axes = chooseAxes(store.location, names, unnamedAxes(array.shape.length).reverse(), search);
    return [
      { folder: "", dataFormat: format.name, array, axes, levels: [{ path: ".", box: boxOfShape(axes, array.shape) }] },
    ];
  }
  if (!attributes) return undefined;
  const multiscale = attributes.multiscales?.[0];
  if (multiscale) {
    return [
      await readMultiscale(store, format, attributes, multiscale, search),
      ...(await labelsOf(store, version, search)),
    ];
  }
  if (attributes.plate) throw new FormatError(`${store.location} is a plate: open one image of it, such as A/1/0`);
  if (attributes["bioformats2raw.layout"] === undefined) return [];
  const series = resolveStore(store, "0");
  if (await version.attributesOf(resolveStore(store, "1"))) {
    search.notice(`${store.location} holds several series. This is the first; the next is ${store.locate("1")}`);
  }
  const first = (await imageIn(store, "0", version, search)).map((image) => ({ ...image, folder: "" }));
  return [...first, ...(await labelsOf(series, version, search)).map((image) => below("0", image))];
}

/** OME-Zarr with its labels, or a bare array. */
export const findZarr: Finder = async (store, search) => {
  for (const version of VERSIONS) {
    const found = await find(store, version, search);
    if (found) return found;
  }
  return undefined;
};
