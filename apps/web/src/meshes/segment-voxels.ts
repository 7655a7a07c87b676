import { type BucketBits, bitsWithId } from "@lamella/annotation";
import type { Mag, Vec3 } from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";
import type { LoadBuckets, MeshPiece } from "@lamella/viewer";
import type { DatasetAccess } from "../viewer/data/dataset-access";
import type { RunJob } from "./worker/client";

export const BUCKETS_PER_LOAD = 64;

/** One segment of one source, and the means to read it. */
export interface SegmentContext {
  readonly source: LayerSource;
  readonly id: bigint;
  /** The edges of a voxel of mag 1, in its shortest. */
  readonly stretch: Vec3;
  readonly loadBuckets: LoadBuckets;
  readonly access: Pick<DatasetAccess, "request" | "segmentBuckets">;
  readonly run: RunJob;
  readonly signal: AbortSignal;
}

/** Takes all of a mesh's pieces, as far as they are known. */
export type ShowPieces = (pieces: readonly MeshPiece[]) => void;

/** Which voxels of these buckets hold the segment. */
export async function readBits(
  { source, id, loadBuckets, signal }: SegmentContext,
  mag: Mag,
  positions: readonly Vec3[],
): Promise<BucketBits[]> {
  const bits: BucketBits[] = [];
  while (bits.length < positions.length) {
    const addresses = positions
      .slice(bits.length, bits.length + BUCKETS_PER_LOAD)
      .map((position) => ({ mag, position }));
    for (const result of await loadBuckets(source, addresses, signal)) {
      if ("error" in result) throw new Error(result.error);
      bits.push(bitsWithId(source.dtype, result.voxels, id));
    }
  }
  signal.throwIfAborted();
  return bits;
}
