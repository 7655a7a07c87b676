import { bytesOf, type Dtype } from "@lamella/geometry";
import { isAllZero, stridesFor } from "../arrays/block";
import { chunkFileAccess } from "../arrays/chunk-files";
import { chunkLength, chunkValues, swapped } from "../arrays/chunk-values";
import type { ChunkedArray } from "../arrays/chunked-array";
import type { ArrayFormat } from "../arrays/format";
import { gridPosition } from "../arrays/region";
import { readJson, updateJson } from "../json";
import { omeMultiscale } from "../ome/write";
import type { ByteStore } from "../stores/store";
import { stageOf } from "./codecs";
import {
  ARRAY_KEY,
  type ArrayMetadata,
  ATTRIBUTES_KEY,
  arrayMetadata,
  attributes,
  dtypeOf,
  GROUP_KEY,
  metadataFor,
} from "./metadata";

async function arrayFrom(store: ByteStore, metadata: ArrayMetadata): Promise<ChunkedArray> {
  const { chunks: chunkShape, compressor, filters } = metadata;
  const [location, dtype, bigEndian] = [
    store.locate(ARRAY_KEY),
    dtypeOf(metadata.dtype) as Dtype,
    metadata.dtype[0] === ">",
  ];
  const length = chunkLength(chunkShape, dtype, location);
  const listed = [...(filters ?? []), ...(compressor ? [compressor] : [])];
  const stages = await Promise.all(listed.map((codec) => stageOf(codec, location)));
  const limit = stages.length > 1 ? 2 * length + 1024 : length;
  const axes = [...chunkShape.keys()];
  const strides = stridesFor(chunkShape, metadata.order === "C" ? axes : axes.toReversed());
  // Without a fill value, other readers may take a missing chunk for anything.
  const skipsZeros = metadata.fill_value === 0;
  let { shape } = metadata;
  return {
    get shape() {
      return shape;
    },
    dtype,
    chunkShape,
    shardShape: chunkShape,
    chunkStrides: strides,
    compressed: Boolean(compressor),
    fillValue: Number(metadata.fill_value ?? 0),
    ...chunkFileAccess(store, {
      dtype,
      keyOf: (chunk) => gridPosition(chunk).join(metadata.dimension_separator ?? "."),
      async decode(stored, chunk) {
        let bytes = stored;
        for (const stage of stages.toReversed()) bytes = await stage.decode(bytes, limit);
        return { ...chunk, strides, data: chunkValues(bytes, chunkShape, dtype, bigEndian) };
      },
      encode({ data }) {
        if (skipsZeros && isAllZero(data)) return undefined;
        const bytes = bigEndian ? swapped(bytesOf(data), dtype) : bytesOf(data);
        return stages.reduce((encoded, stage) => stage.encode(encoded), bytes);
      },
    }),
    async grow(wanted) {
      if (wanted.every((extent, axis) => extent <= shape[axis])) return;
      const covering = (current: readonly number[]) => wanted.map((extent, axis) => Math.max(extent, current[axis]));
      await updateJson(store, ARRAY_KEY, arrayMetadata, (now = metadata) => ({ ...now, shape: covering(now.shape) }));
      shape = covering(shape);
    },
  };
}

const writeGroup = (store: ByteStore): Promise<void> =>
  updateJson(store, GROUP_KEY, attributes, () => ({ zarr_format: 2 }));

const addAttributes = (store: ByteStore, added: object): Promise<void> =>
  updateJson(store, ATTRIBUTES_KEY, attributes, (stored) => ({ ...stored, ...added }));

export const zarr2: ArrayFormat = {
  name: "zarr",
  alias: "zarr2",
  async open(store) {
    const metadata = await readJson(store, ARRAY_KEY, arrayMetadata);
    return metadata && arrayFrom(store, metadata);
  },
  async create(store, layout) {
    const metadata = metadataFor(layout);
    const array = await arrayFrom(store, metadata);
    // xarray's convention, because Zarr 2 has no place of its own for the names.
    if (layout.axisNames) await addAttributes(store, { _ARRAY_DIMENSIONS: layout.axisNames });
    await updateJson(store, ARRAY_KEY, arrayMetadata, () => metadata);
    return array;
  },
  describeDataset: writeGroup,
  async describeLayer(store, pyramid) {
    await writeGroup(store);
    await addAttributes(store, { multiscales: [{ version: "0.4", ...omeMultiscale(pyramid) }] });
  },
};
