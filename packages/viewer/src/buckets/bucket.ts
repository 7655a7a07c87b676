import { BUCKET_EDGE, dtypeBytes, type Mag, type Vec3, valuesOf } from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";

export const VOXELS_PER_BUCKET = BUCKET_EDGE ** 3;

/** `position` counts buckets of that mag from the origin. */
export interface BucketAddress {
  readonly mag: Mag;
  readonly position: Vec3;
}

/** Little-endian values, channel fastest, then x, y, z. A bucket of zeros has no `voxels`. */
export type BucketResult = { readonly voxels?: Uint8Array } | { readonly error: string };

/** Answers in the order asked. If it rejects, all of the buckets have failed. */
export type LoadBuckets = (
  source: LayerSource,
  addresses: readonly BucketAddress[],
  signal: AbortSignal,
) => Promise<readonly BucketResult[]>;

const channelsOf = (source: LayerSource): number => (source.channel === "rgb" ? 3 : 1);

export const bucketBytes = (source: LayerSource): number =>
  VOXELS_PER_BUCKET * channelsOf(source) * dtypeBytes(source.dtype);

/** The channels of one voxel, given by its index in the bucket. */
export function voxelOf(source: LayerSource, voxels: Uint8Array | undefined, index: number): (number | bigint)[] {
  const bytes = new Uint8Array(channelsOf(source) * dtypeBytes(source.dtype));
  if (voxels) bytes.set(voxels.subarray(index * bytes.length, (index + 1) * bytes.length));
  return [...valuesOf(source.dtype, bytes)];
}
