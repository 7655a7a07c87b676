import { allocateVoxels, type Box, type Dtype, intersectBoxes, type Vec3, type Voxels } from "@lamella/geometry";
import { readBlock, writeRegion } from "../arrays/chunked-array";
import { FormatError } from "../errors";
import type { ByteStore } from "../stores/store";
import { blockOf } from "../volumes/copy";
import { boxOfScale, ScaleArray } from "./array";
import { INFO_KEY, type PrecomputedInfo, readPrecomputedInfo } from "./info";

/** One scale of a precomputed volume. Boxes are in its own voxels, and count from 0, not from `voxel_offset`. */
export interface PrecomputedScale {
  readonly dtype: Dtype;
  readonly channels: number;
  /** The chunk grid starts at its corner. */
  readonly box: Box;
  readonly chunkShape: Vec3;
  /** What is not stored, or lies outside `box`, is 0. */
  read(box: Box): Promise<Voxels>;
  /** Leaves out what lies outside `box`. Each chunk changes atomically, and is deleted if it is all 0. */
  write(voxels: Voxels): Promise<void>;
}

/** `store` holds the `info` file, which is read unless it is given. */
export async function openPrecomputedScale(
  store: ByteStore,
  key: string,
  givenInfo?: PrecomputedInfo,
): Promise<PrecomputedScale> {
  const info = givenInfo ?? (await readPrecomputedInfo(store));
  if (!info) throw new FormatError(`${store.locate(INFO_KEY)} does not exist`);
  const scale = info.scales.find((candidate) => candidate.key === key);
  if (!scale) {
    const keys = info.scales.map((other) => other.key).join(", ") || "none";
    throw new FormatError(`${store.locate(INFO_KEY)} has no scale "${key}". Its scales: ${keys}`);
  }
  const array = new ScaleArray(store, info, scale);
  const [dtype, channels, bounds] = [info.data_type, info.num_channels, boxOfScale(scale)];
  return {
    dtype,
    channels,
    box: bounds,
    chunkShape: scale.chunk_sizes[0],
    async read(box) {
      const voxels = allocateVoxels(box, dtype, channels);
      await readBlock(array, blockOf(voxels, 0));
      return voxels;
    },
    async write(voxels) {
      if (voxels.dtype !== dtype || voxels.channels !== channels) {
        throw new FormatError(
          `${array.store.location} holds ${channels} × ${dtype}, not ${voxels.channels} × ${voxels.dtype}`,
        );
      }
      const { topLeft, size } = intersectBoxes(voxels.box, bounds);
      await writeRegion(array, { origin: [0, ...topLeft], shape: [channels, ...size] }, () => blockOf(voxels, 0));
    },
  };
}
