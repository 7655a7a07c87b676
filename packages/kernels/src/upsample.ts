import { allocateVoxels, type Box, boxEnd, type Vec3, type Voxels } from "@lamella/geometry";
import type { Value } from "./interpolation";
import { offsetOf } from "./placement";

/** The finer voxels of `box`, each a copy of the voxel of `source` that it lies in. */
export function upsampleVoxels(source: Voxels, [fx, fy, fz]: Vec3, box: Box): Voxels {
  const { channels, data } = source;
  const target = allocateVoxels(box, source.dtype, channels);
  const output: Record<number, Value> = target.data;
  const [[left, top, front], [, bottom, back]] = [box.topLeft, boxEnd(box)];
  const rowLength = box.size[0] * channels;
  const planeLength = rowLength * box.size[1];
  const columns = Int32Array.from(
    { length: rowLength },
    (_, i) => (Math.floor((left + Math.floor(i / channels)) / fx) - source.box.topLeft[0]) * channels + (i % channels),
  );
  for (let z = front, at = 0; z < back; z++) {
    if (z > front && z % fz !== 0) {
      target.data.copyWithin(at, at - planeLength, at);
      at += planeLength;
      continue;
    }
    for (let y = top; y < bottom; y++, at += rowLength) {
      const row = offsetOf(source, source.box.topLeft[0], Math.floor(y / fy), Math.floor(z / fz));
      if (y > top && y % fy !== 0) target.data.copyWithin(at, at - rowLength, at);
      else for (let i = 0; i < rowLength; i++) output[at + i] = data[row + columns[i]];
    }
  }
  return target;
}
