import { posix } from "node:path";
import { boxEnd, perAxis, product, subtract, type Vec3 } from "@lamella/geometry";
import type { ChunkedArray } from "../arrays/chunked-array";
import type { ArrayFormat } from "../arrays/format";
import type { Index } from "../arrays/region";
import { FormatError } from "../errors";
import { resolveStore } from "../stores";
import type { ByteStore } from "../stores/store";
import { ScaleArray } from "./array";
import { growScale } from "./grow";
import { type PrecomputedInfo, type PrecomputedScaleInfo, readPrecomputedInfo, updatePrecomputedInfo } from "./info";

const MAX_KEY_DEPTH = 3;

const spatial = (index: Index): Vec3 => [index[1], index[2], index[3]];

export const scaleAt = (
  store: ByteStore,
  volume: ByteStore,
  info?: PrecomputedInfo,
): PrecomputedScaleInfo | undefined =>
  info?.scales.find(({ key }) => resolveStore(volume, `./${key}`).location === store.location);

function growable(store: ByteStore, volume: ByteStore, info: PrecomputedInfo): ChunkedArray | undefined {
  const scale = scaleAt(store, volume, info);
  if (!scale) return undefined;
  let array = new ScaleArray(volume, info, scale);
  const { dtype, chunkShape, shardShape, chunkStrides, compressed, fillValue, axisNames } = array;
  return {
    ...{ dtype, chunkShape, shardShape, chunkStrides, compressed, fillValue, axisNames },
    get shape() {
      return array.shape;
    },
    get offset() {
      return array.offset;
    },
    readChunks: (...parameters) => array.readChunks(...parameters),
    updateShard: (...parameters) => array.updateShard(...parameters),
    async grow(end, start = array.offset) {
      const before = (await readPrecomputedInfo(volume)) ?? info;
      const stored = scaleAt(store, volume, before) ?? scale;
      const after = await growScale(volume, before, stored, [spatial(start), spatial(end)]);
      array = new ScaleArray(volume, after, scaleAt(store, volume, after) ?? scale);
    },
  };
}

/** The folder above a scale's that holds `info`. */
export async function volumeOfScale(
  store: ByteStore,
): Promise<{ volume: ByteStore; info: PrecomputedInfo } | undefined> {
  for (let depth = 1; depth <= MAX_KEY_DEPTH; depth++) {
    const volume = resolveStore(store, "../".repeat(depth));
    const info = await readPrecomputedInfo(volume);
    if (info) return { volume, info };
  }
  return undefined;
}

/** A mag is the folder of one scale, and the layer's folder holds `info`. */
export const precomputed: ArrayFormat = {
  name: "neuroglancerPrecomputed",
  alias: "precomputed",
  async open(store) {
    const found = await volumeOfScale(store);
    return found && growable(store, found.volume, found.info);
  },
  async create(store, { shape, dtype, chunkShape, compressed }, level) {
    if (!level || shape.length !== 4 || dtype === "int64" || dtype === "float64") {
      throw new FormatError(`${store.location}: precomputed data has no additional axes, no int64 and no float64`);
    }
    const chunk = spatial(chunkShape);
    const voxel_offset = perAxis((axis) => Math.floor(level.box.topLeft[axis] / chunk[axis]) * chunk[axis]);
    const isPacked = compressed && level.category === "segmentation" && (dtype === "uint32" || dtype === "uint64");
    const scale: PrecomputedScaleInfo = {
      key: posix.basename(store.location.replaceAll("\\", "/")),
      size: subtract(boxEnd(level.box), voxel_offset),
      resolution: level.resolution,
      voxel_offset,
      chunk_sizes: [chunk],
      encoding: isPacked ? "compressed_segmentation" : "raw",
      compressed_segmentation_block_size: isPacked ? [8, 8, 8] : undefined,
    };
    const volume = resolveStore(store, "..");
    const info = await updatePrecomputedInfo(volume, (current) => ({
      "@type": "neuroglancer_multiscale_volume",
      ...current,
      type: level.category === "color" ? "image" : "segmentation",
      data_type: dtype,
      num_channels: shape[0],
      scales: [...(current?.scales ?? []).filter(({ key }) => key !== scale.key), scale].sort(
        (a, b) => product(a.resolution) - product(b.resolution),
      ),
    }));
    return growable(store, volume, info) as ChunkedArray;
  },
  describeDataset: async () => undefined,
  async describeLayer(store, { deleted }) {
    // A scale that the layer does not list may be another tool's, or one that a job is still filling.
    const isKept = ({ key }: PrecomputedScaleInfo): boolean => key !== deleted;
    const info = await readPrecomputedInfo(store);
    if (!info || info.scales.every(isKept)) return;
    await updatePrecomputedInfo(store, (current = info) => ({ ...current, scales: current.scales.filter(isKept) }));
  },
};
