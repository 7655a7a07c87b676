import { multiply } from "@lamella/geometry";
import type { ChunkedArray } from "../arrays/chunked-array";
import type { ArrayFormat, PyramidDescription } from "../arrays/format";
import { FormatError } from "../errors";
import { readJson, updateJson } from "../json";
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

/** OME-Zarr 0.5. */
function omeAttributes({ voxelSize, unit, levels, axisNames = ["c", "x", "y", "z"] }: PyramidDescription): object {
  const spatial = axisNames.map((name) => ["x", "y", "z"].indexOf(name));
  const axes = axisNames.map((name, index) =>
    spatial[index] < 0 ? { name, type: { c: "channel", t: "time" }[name] } : { name, type: "space", unit },
  );
  const datasets = levels.map(({ mag, path }) => ({
    path,
    coordinateTransformations: [{ type: "scale", scale: spatial.map((axis) => multiply(voxelSize, mag)[axis] ?? 1) }],
  }));
  return { ome: { version: "0.5", multiscales: [{ axes, datasets }] } };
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
  describeLayer: (store, pyramid) => updateGroup(store, omeAttributes(pyramid)),
};
