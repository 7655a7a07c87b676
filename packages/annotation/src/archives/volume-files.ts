import { bloscCodec, encodeWkwBucket, lz4Blocks, wkwBucketHeader } from "@lamella/formats/node";
import {
  BUCKET_EDGE,
  boxEnd,
  ceil,
  divide,
  dtypeBytes,
  type Mag,
  magName,
  scale,
  uniteBoxes,
  type Vec3,
} from "@lamella/geometry";
import { jsonBytes } from "../encoding/container";
import type { NmlContext } from "../files/nml-writer";
import type { Annotation } from "../model/annotation";
import { refuse } from "../model/errors";
import type { VolumeLayer } from "../model/volume-layers";
import { addressOf, bucketBox, bucketKey, type LabelAddress, parentOf } from "../volume/addresses";
import { type FallbackVoxels, readComposed } from "../volume/compose";
import { BUCKET_VOXELS } from "../volume/runs";

export type VolumeFormat = "wkw" | "zarr3";
type File = readonly [path: string, bytes: Uint8Array];

interface Layout {
  readonly metadata: File[];
  file(address: Required<LabelAddress>, voxels: Uint8Array): File;
}

const ZARR_LAYER = "volumeAnnotationData";
const BUCKETS_PER_READ = 64;

async function wkwLayout({ mags, dtype }: VolumeLayer): Promise<Layout> {
  const lz4 = await lz4Blocks();
  return {
    metadata: mags.map((mag) => [`${magName(mag)}/header.wkw`, wkwBucketHeader(dtype)]),
    file: ({ level, position: [x, y, z] }, voxels) => [
      `${magName(mags[level])}/z${z}/y${y}/x${x}.wkw`,
      encodeWkwBucket(dtype, lz4.encode(voxels)),
    ],
  };
}

/** One Blosc chunk per bucket, as WEBKNOSSOS writes and expects it. The box is that of the painted buckets. */
async function zarrLayout(
  layer: VolumeLayer,
  finest: readonly string[],
  { voxelSize, unit }: NmlContext["dataset"],
): Promise<Layout> {
  const blosc = await bloscCodec.create({});
  const { mags, dtype, additionalAxes: axes } = layer;
  const boxes = finest.map((key) => bucketBox(mags[0], addressOf(key).position));
  const box = boxes.reduce(uniteBoxes, { topLeft: [0, 0, 0], size: [0, 0, 0] });
  const [width, height, depth] = box.size;
  const names = ["c", ...axes.map(({ name }) => name), "x", "y", "z"];
  const axisOrder = { c: 0, x: axes.length + 1, y: axes.length + 2, z: axes.length + 3 };
  const properties = {
    id: { name: "", team: "" },
    scale: { factor: voxelSize, unit },
    dataLayers: [
      {
        name: ZARR_LAYER,
        category: "segmentation",
        dataFormat: "zarr3",
        elementClass: dtype,
        numChannels: 1,
        boundingBox: { topLeft: box.topLeft, width, height, depth },
        mags: mags.map((mag) => ({ mag, axisOrder })),
        ...(axes.length > 0 && { additionalAxes: axes.map((axis, index) => ({ ...axis, index: index + 1 })) }),
      },
    ],
  };
  const shapeOf = (mag: Mag): Vec3 => scale(ceil(divide(boxEnd(box), scale(mag, BUCKET_EDGE))), BUCKET_EDGE);
  const arrayOf = (mag: Mag): object => ({
    zarr_format: 3,
    node_type: "array",
    shape: [1, ...axes.map(({ bounds }) => bounds[1]), ...shapeOf(mag)],
    data_type: dtype,
    chunk_grid: {
      name: "regular",
      configuration: { chunk_shape: names.map((_, index) => (index > axes.length ? BUCKET_EDGE : 1)) },
    },
    chunk_key_encoding: { name: "default", configuration: { separator: "." } },
    fill_value: 0,
    codecs: [
      { name: "transpose", configuration: { order: names.map((_, index) => index).reverse() } },
      { name: "bytes", configuration: { endian: "little" } },
      { name: "blosc", configuration: { cname: "lz4", clevel: 5, shuffle: "shuffle", typesize: 1, blocksize: 0 } },
    ],
    dimension_names: names,
  });
  return {
    metadata: [
      ["datasource-properties.json", jsonBytes(properties)],
      ...mags.map((mag): File => [`${ZARR_LAYER}/${magName(mag)}/zarr.json`, jsonBytes(arrayOf(mag))]),
    ],
    file({ level, position, at }, voxels) {
      const place = axes.map(({ name }) => at.find((coordinate) => coordinate.name === name)?.value ?? 0);
      return [
        `${ZARR_LAYER}/${magName(mags[level])}/${["c", 0, ...place, ...position].join(".")}`,
        blosc.encode(voxels),
      ];
    },
  };
}

/** The finest buckets that differ from the fallback layer: those with paint, and those of its erased segments. */
export async function changedBuckets(
  annotation: Annotation,
  layer: VolumeLayer,
  fallback: FallbackVoxels,
): Promise<string[]> {
  const keys = new Set(await annotation.buckets.list(layer.id));
  for (const id of layer.fallbackLayer === null ? [] : layer.erasedIds)
    for (const place of await fallback.placesOf(layer, BigInt(id)))
      keys.add(bucketKey({ layerId: layer.id, level: 0, ...place }));
  return [...keys];
}

export function requireExportable({ name }: VolumeLayer, finest: readonly string[]): void {
  if (
    finest
      .map(addressOf)
      .some(({ position, at }) => [...position, ...at.map(({ value }) => value)].some((index) => index < 0))
  )
    refuse(`The layer “${name}” has voxels at negative positions, which WKW and Zarr cannot hold`);
}

/** A layer's files at every mag. A bucket holds what is seen in it, the fallback layer's voxels included. */
export async function* volumeFiles(
  annotation: Annotation,
  { layer, finest, format }: { layer: VolumeLayer; finest: readonly string[]; format: VolumeFormat },
  { dataset, fallback }: { dataset: NmlContext["dataset"]; fallback: FallbackVoxels },
): AsyncGenerator<File> {
  const layout = format === "wkw" ? await wkwLayout(layer) : await zarrLayout(layer, finest, dataset);
  const zeros = new Uint8Array(BUCKET_VOXELS * dtypeBytes(layer.dtype));
  yield* layout.metadata;
  let keys = finest;
  for (let level = 0; level < layer.mags.length; level++) {
    if (level > 0) keys = [...new Set(keys.map((key) => bucketKey(parentOf(layer.mags, addressOf(key)))))];
    for (let start = 0; start < keys.length; start += BUCKETS_PER_READ) {
      const addresses = keys.slice(start, start + BUCKETS_PER_READ).map(addressOf);
      for (const [index, voxels] of (await readComposed(annotation, layer, addresses, fallback)).entries())
        if (voxels || layer.fallbackLayer !== null) yield layout.file(addresses[index], voxels ?? zeros);
    }
  }
}
