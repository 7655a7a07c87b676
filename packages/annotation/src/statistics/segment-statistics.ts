import { add, type Box, BUCKET_EDGE, multiply, scale, uniteBoxes, type Vec3 } from "@lamella/geometry";
import { bitsWithId, inBatches, type VoxelReader } from "../painting/labels";
import { type Probe, probesFor, type VoxelEdges, volumeSpanned } from "./surface";
import { NO_BOX, Tally } from "./tally";

export interface SegmentStatistics {
  /** Voxels of the layer's finest mag. */
  readonly voxelCount: number;
  /** In the unit of the voxel's edges, cubed. */
  readonly volume: number;
  readonly surfaceArea: number;
  /** In voxels of mag 1. Empty if the segment has no voxel. */
  readonly box: Box;
}

/** Told the share that is done, after every bucket. It may make the work wait, or end it by throwing. */
export type Pacer = (share: number) => Promise<void> | undefined;

function inSheets(buckets: readonly Vec3[]): Vec3[] {
  const distinct = new Map(buckets.map((position) => [position.join(), position]));
  return [...distinct.values()].sort((a, b) => a[2] - b[2] || a[1] - b[1] || a[0] - b[0]);
}

/** Measures the segments of one layer, at its finest mag. */
export class SegmentMeter {
  readonly #probes: readonly Probe[];
  readonly #voxelVolume: number;

  /** `edges` are those of a voxel of mag 1. */
  constructor(
    private readonly reader: VoxelReader,
    edges: VoxelEdges,
  ) {
    const [x, y, z] = edges.map((edge, axis) => scale(edge, reader.mags[0][axis]));
    this.#probes = probesFor([x, y, z]);
    this.#voxelVolume = volumeSpanned([x, y, z]);
  }

  /** `buckets` must name every finest bucket that holds the segment. Repeats and further ones do no harm. */
  async measure(id: bigint, buckets: readonly Vec3[], pace?: Pacer): Promise<SegmentStatistics> {
    const { reader } = this;
    const [mag, positions, tally] = [reader.mags[0], inSheets(buckets), new Tally(this.#probes)];
    let done = 0;
    for (const batch of inBatches(positions)) {
      for (const [at, bytes] of (await reader.read(mag, batch)).entries()) {
        for (const _ of tally.add(batch[at], bitsWithId(reader.dtype, bytes, id)))
          await pace?.(done / positions.length);
        done++;
        await pace?.(done / positions.length);
      }
    }
    for (const _ of tally.finishSheet()) await pace?.(1);
    const { voxelCount, surfaceArea, box } = tally;
    const inMag1 = { topLeft: multiply(box.topLeft, mag), size: multiply(box.size, mag) };
    return { voxelCount, volume: voxelCount * this.#voxelVolume, surfaceArea, box: inMag1 };
  }
}

/** Where segments touch, the surface between them counts for both. */
export const sumOfStatistics = (parts: readonly SegmentStatistics[]): SegmentStatistics =>
  parts.reduce(
    (sum, part) => ({
      voxelCount: sum.voxelCount + part.voxelCount,
      volume: sum.volume + part.volume,
      surfaceArea: sum.surfaceArea + part.surfaceArea,
      box: uniteBoxes(sum.box, part.box),
    }),
    { voxelCount: 0, volume: 0, surfaceArea: 0, box: NO_BOX },
  );

/** A voxel of a segment, at mag 1, from the middle of its buckets if they still hold it there. */
export async function voxelOfSegment(
  reader: VoxelReader,
  id: bigint,
  buckets: readonly Vec3[],
): Promise<Vec3 | undefined> {
  const [mag, positions] = [reader.mags[0], inSheets(buckets)];
  const middle = positions.length >> 1;
  const batches = [positions.slice(middle, middle + 1), ...inBatches(positions)];
  for (const batch of batches) {
    for (const [at, bytes] of (await reader.read(mag, batch)).entries()) {
      const bits = bitsWithId(reader.dtype, bytes, id);
      const rows = [...bits.keys()].filter((row) => bits[row] !== 0);
      if (rows.length === 0) continue;
      const row = rows[rows.length >> 1];
      const columns = [...Array(BUCKET_EDGE).keys()].filter((x) => (bits[row] >>> x) & 1);
      return multiply(add(scale(batch[at], BUCKET_EDGE), [columns[columns.length >> 1], row & 31, row >> 5]), mag);
    }
  }
  return undefined;
}
