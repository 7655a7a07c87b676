import { add, type Box, boxAround, boxEnd, floor, perAxis, subtract, type Vec3 } from "@lamella/geometry";
import type { BoxFace } from "@lamella/viewer";

const round = (vector: Vec3): Vec3 => perAxis((axis) => Math.round(vector[axis]) + 0);

/** The smallest box that holds both voxels. */
export function boxOver(first: Vec3, second: Vec3): Box {
  const { topLeft, size } = boxAround([first, second]);
  return { topLeft, size: add(size, [1, 1, 1]) };
}

export const movedBox = ({ topLeft, size }: Box, shift: Vec3): Box => ({ topLeft: add(topLeft, round(shift)), size });

/** Moves each face along its axis. It may pass the opposite face, and the box keeps at least one voxel. */
export function resizedBox(box: Box, faces: readonly BoxFace[], shift: Vec3): Box {
  const ends = [[...box.topLeft], [...boxEnd(box)]];
  for (const { axis, side } of faces) {
    ends[side][axis] += round(shift)[axis];
    if (ends[0][axis] === ends[1][axis]) ends[side][axis] += side ? 1 : -1;
  }
  return boxAround(ends.map(([x, y, z]) => [x, y, z]));
}

export function boxAbout(center: Vec3, extent: Vec3): Box {
  const size = perAxis((axis) => Math.max(1, Math.round(extent[axis])));
  return { topLeft: subtract(floor(center), floor(perAxis((axis) => size[axis] / 2))), size };
}

/** As WEBKNOSSOS and `lamella cutout --box` write it. */
export const boxNumbers = ({ topLeft, size }: Box): number[] => [...topLeft, ...size];

/** The box that six typed numbers mean, or why they mean none. */
export function typedBox([x, y, z, width, height, depth]: readonly number[]): Box | string {
  const box: Box = { topLeft: [x, y, z], size: [width, height, depth] };
  if (!boxNumbers(box).every(Number.isInteger)) return "A box is made of whole voxels, so it needs whole numbers";
  if (![...boxNumbers(box), ...boxEnd(box)].every(Number.isSafeInteger)) return "These numbers are too large for a box";
  return box.size.every((extent) => extent >= 1) ? box : "Width, height and depth must each be at least 1";
}
