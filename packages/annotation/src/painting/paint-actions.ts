import { add, BUCKET_EDGE, multiply, scale, type Vec3 } from "@lamella/geometry";
import type { Action } from "../actions/registry";
import type { AdditionalCoordinates } from "../model/values";
import { requireFittingId, type VolumeLayer } from "../model/volume-layers";
import { makeSegment } from "../model/volume-values";
import { paintAction } from "../tools/volumes";
import { BUCKET_VOXELS, type LabelChanges, RunsBuilder } from "../volume/runs";
import { keepOnlyOver, type Watch } from "./coverage";
import type { VoxelReader } from "./labels";
import { type BucketBits, forEachBitRun, type VoxelSet } from "./voxel-set";

/** What a tool leaves on the voxels that it covers. */
export interface Ink {
  /** 0 erases. */
  readonly id: bigint;
  /** Only voxels that show this id at the finest mag change; 0 stands for empty ones. */
  readonly onlyOver?: bigint;
}

/** One volume layer, at one place along the axes beyond x, y and z. */
export interface PaintTarget {
  readonly layer: VolumeLayer;
  readonly at: AdditionalCoordinates;
  readonly reader: VoxelReader;
}

function changesOf(bits: BucketBits, id: bigint): LabelChanges {
  const runs = new RunsBuilder<bigint | undefined>();
  forEachBitRun(bits, (start, length) => {
    runs.extendTo(start, undefined);
    runs.extendTo(start + length, id);
  });
  runs.extendTo(BUCKET_VOXELS, undefined);
  return runs.build();
}

/** A voxel well inside the set, in voxels of mag 1: the middle of the middle run of its fullest bucket. */
function placeIn(voxels: VoxelSet): Vec3 {
  let best = { count: 0, voxel: [0, 0, 0] as Vec3 };
  for (const { position, bits } of voxels.buckets) {
    const middles: number[] = [];
    let count = 0;
    forEachBitRun(bits, (start, length) => {
      middles.push(start + (length >> 1));
      count += length;
    });
    const index = middles[middles.length >> 1];
    if (count > best.count)
      best = { count, voxel: add(scale(position, BUCKET_EDGE), [index & 31, (index >> 5) & 31, index >> 10]) };
    if (count === BUCKET_VOXELS) break;
  }
  return multiply(best.voxel, voxels.mag);
}

/** Puts a segment on the list if it is new. One that is listed stays untouched, so that no colleague's undo is blocked. */
export const listingActions = ({ layer, at }: PaintTarget, id: bigint, place: () => Vec3): Action[] =>
  id === 0n || layer.segments.has(String(id))
    ? []
    : [
        {
          type: "addSegments",
          layerId: layer.id,
          segments: [makeSegment(id, { position: place(), additionalCoordinates: at, time: Date.now() })],
        },
      ];

/** One step that inks some of the layer's finest voxels; no actions if `onlyOver` spares them all. It uses up `voxels`. */
export async function paintingActions(
  target: PaintTarget,
  voxels: VoxelSet,
  { id, onlyOver }: Ink,
  watch?: Watch,
): Promise<Action[]> {
  const { layer, at, reader } = target;
  requireFittingId(layer, id);
  // The reducer cannot see the fallback layer, but still spares what a colleague paints in the meantime.
  if (onlyOver !== undefined) await keepOnlyOver(voxels, reader, onlyOver, watch);
  const paint = paintAction(
    { layerId: layer.id, ...(at.length > 0 && { at }), ...(onlyOver !== undefined && { onlyOver: String(onlyOver) }) },
    voxels.buckets.map(({ position, bits }) => [position, changesOf(bits, id)] as const),
  );
  return paint.patches.length > 0 ? [paint, ...listingActions(target, id, () => placeIn(voxels))] : [];
}
