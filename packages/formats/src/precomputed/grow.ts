import { boxEnd, equal, perAxis, subtract, type Vec3 } from "@lamella/geometry";
import type { Block } from "../arrays/block";
import { cellsOf, type Region } from "../arrays/region";
import type { ByteStore } from "../stores/store";
import { boxOfScale, ScaleArray } from "./array";
import { type PrecomputedInfo, type PrecomputedScaleInfo, updatePrecomputedInfo } from "./info";

/** The near corner moves by whole chunks, so that the chunks keep their names. */
function covering(scale: PrecomputedScaleInfo, start: Vec3, end: Vec3): PrecomputedScaleInfo {
  const [box, [chunk]] = [boxOfScale(scale), scale.chunk_sizes];
  const voxel_offset = perAxis(
    (axis) => box.topLeft[axis] - Math.max(0, Math.ceil((box.topLeft[axis] - start[axis]) / chunk[axis])) * chunk[axis],
  );
  const farCorner = perAxis((axis) => Math.max(end[axis], boxEnd(box)[axis]));
  return { ...scale, voxel_offset, size: subtract(farCorner, voxel_offset) };
}

/** The chunks that the far edge cuts short along an axis on which it moves. */
function* cutChunks(before: ScaleArray, after: ScaleArray): Generator<Region> {
  for (const [axis, extent] of before.shape.entries()) {
    const moves = after.offset[axis] + after.shape[axis] > before.offset[axis] + extent;
    if (!moves || extent % before.chunkShape[axis] === 0) continue;
    const face = { origin: [0, 0, 0, 0].with(axis, extent - 1), shape: before.shape.with(axis, 1) };
    yield* cellsOf(face, before.chunkShape);
  }
}

/**
 * Makes a scale reach from `start` to `end`, and returns the new `info`. A chunk's name states where the edge cuts it,
 * so those at the edge are stored anew before `info` changes, and their old files deleted after.
 */
export async function growScale(
  volume: ByteStore,
  info: PrecomputedInfo,
  scale: PrecomputedScaleInfo,
  [start, end]: readonly [Vec3, Vec3],
): Promise<PrecomputedInfo> {
  const grown = covering(scale, start, end);
  if (equal(grown.size, scale.size)) return info;
  const [before, after] = [new ScaleArray(volume, info, scale), new ScaleArray(volume, info, grown)];
  before.checkWritable();
  const moved = ({ origin }: Region) => origin.map((at, axis) => at + before.offset[axis] - after.offset[axis]);
  const outdated: Region[] = [];
  for (const chunk of cutChunks(before, after)) {
    const found: Block[] = [];
    await before.readChunks(chunk, [chunk], (block) => found.push(block));
    if (found.length === 0) continue;
    const target = { ...chunk, origin: moved(chunk) };
    await after.updateShard(target, async function* (readChunk) {
      yield (await readChunk(target)) ?? { ...found[0], origin: target.origin };
    });
    outdated.push(chunk);
  }
  const updated = await updatePrecomputedInfo(volume, (current = info) => ({
    ...current,
    scales: current.scales.map((other) => (other.key === scale.key ? covering(other, start, end) : other)),
  }));
  for (const chunk of outdated) await before.updateShard(chunk, async function* () {});
  return updated;
}
