import type { ChunkedArray } from "../arrays/chunked-array";
import type { ArrayFormat } from "../arrays/format";
import { FormatError } from "../errors";
import { readJson, updateJson } from "../json";
import { omeMultiscale } from "../ome/write";
import type { ByteStore } from "../stores/store";
import { Zarr3Array } from "./array";
import { arrayMetadata, METADATA_KEY, metadataFor, nodeMetadata } from "./metadata";

async function open(store: ByteStore): Promise<ChunkedArray | undefined> {
  const metadata = await readJson(store, METADATA_KEY, nodeMetadata);
  return metadata?.node_type === "array" ? Zarr3Array.from(store, metadata) : undefined;
}

function updateGroup(store: ByteStore, attributes: object): Promise<void> {
  return updateJson(store, METADATA_KEY, nodeMetadata, (stored) => {
    if (stored?.node_type === "array") throw new FormatError(`${store.location} is an array, not a group`);
    return { ...stored, zarr_format: 3, node_type: "group", attributes: { ...stored?.attributes, ...attributes } };
  });
}

export const zarr3: ArrayFormat = {
  name: "zarr3",
  open,
  async create(store, layout) {
    const metadata = metadataFor(layout);
    const array = await Zarr3Array.from(store, arrayMetadata.parse(metadata));
    await updateJson(store, METADATA_KEY, nodeMetadata, () => metadata);
    return array;
  },
  describeDataset: (store) => updateGroup(store, {}),
  describeLayer: (store, pyramid) =>
    updateGroup(store, { ome: { version: "0.5", multiscales: [omeMultiscale(pyramid)] } }),
};
