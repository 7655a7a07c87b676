// Which buckets of a layer's finest mag hold each id.
import { setImmediate as nextTurn } from "node:timers/promises";
import { readSharded, resolveStore } from "@lamella/formats/node";
import {
  type Box,
  BUCKET_EDGE,
  boxInMag,
  boxRelativeTo,
  floor,
  scale,
  tileBox,
  type Vec3,
  type Voxels,
  valuesOf,
} from "@lamella/geometry";
import type { Layer } from "../layer";
import type { MagArray } from "../mag-array";
import type { AxisPositions } from "../terms";
import { checkMeshable, INDEX_FOLDER, ownMeshes, voxelStamp } from "./place";

const BUCKET: Vec3 = [BUCKET_EDGE, BUCKET_EDGE, BUCKET_EDGE];
/** Small enough that a server which scans still answers in between. */
const SCAN_TILE: Vec3 = [256, 256, 64];

/** For each id but 0, the x, y and z of its buckets, one after the other. */
export type BucketsById = Map<bigint, number[]>;

function idsIn({ box: whole, data }: Voxels, box: Box): Set<number | bigint> {
  const { topLeft, size } = boxRelativeTo(box, whole.topLeft);
  const ids = new Set<number | bigint>();
  const [width, height] = whole.size;
  for (let z = topLeft[2]; z < topLeft[2] + size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      const start = (z * height + topLeft[1] + y) * width + topLeft[0];
      // Only a voxel that differs from those before and above it can bring a new id.
      for (let i = start; i < start + size[0]; i++) {
        if ((y === 0 || data[i] !== data[i - width]) && (i === start || data[i] !== data[i - 1])) ids.add(data[i]);
      }
    }
  }
  return ids;
}

/** `box` is in voxels of the array's mag. `onEntry` hears of each id in each bucket, and may throw to end the scan. */
export async function scanBuckets(
  array: MagArray,
  box: Box,
  at: AxisPositions = {},
  onEntry?: () => void,
): Promise<BucketsById> {
  const found: BucketsById = new Map();
  const visit = (part: Voxels): void => {
    for (const bucket of tileBox(part.box, BUCKET)) {
      for (const value of idsIn(part, bucket)) {
        if (!value) continue;
        const buckets = found.get(BigInt(value)) ?? [];
        found.set(BigInt(value), buckets);
        buckets.push(...floor(scale(bucket.topLeft, 1 / BUCKET_EDGE)));
        onEntry?.();
      }
    }
  };
  for (const tile of tileBox(box, SCAN_TILE)) {
    await array.readParts(tile, at, visit, BUCKET);
    await nextTurn();
  }
  return found;
}

/** The index of a whole layer, made in memory. */
export function scanLayer({ stored }: Layer, at?: AxisPositions, onEntry?: () => void): Promise<BucketsById> {
  checkMeshable(stored);
  return scanBuckets(stored.array(stored.mags[0]), boxInMag(stored.box, stored.mags[0]), at, onEntry);
}

/** Changes when `scanLayer` is worth calling again. */
export const scanStamp = ({ stored }: Layer): Promise<string> => voxelStamp(stored, { exact: true });

/** An id's entry in the index that the mesh flow has stored. Undefined if there is no such index. */
export async function storedBuckets({ stored }: Layer, id: bigint): Promise<number[] | undefined> {
  checkMeshable(stored);
  const own = await ownMeshes(stored);
  if (!own) return undefined;
  const entry = await readSharded(resolveStore(own.store, `./${INDEX_FOLDER}`), own.index.sharding, id);
  return entry ? Array.from(valuesOf("int32", entry.bytes) as Int32Array) : [];
}
