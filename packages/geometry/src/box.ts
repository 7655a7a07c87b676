import type { Mag } from "./mag";
import { AXES, add, ceil, divide, floor, multiply, perAxis, scale, subtract, type Vec3 } from "./vector";

/** The voxels from `topLeft` up to, and not including, `topLeft + size`. */
export interface Box {
  readonly topLeft: Vec3;
  readonly size: Vec3;
}

/** Empty where `end` does not lie beyond `topLeft`. */
export const boxBetween = (topLeft: Vec3, end: Vec3): Box => ({
  topLeft,
  size: perAxis((axis) => Math.max(0, end[axis] - topLeft[axis])),
});

export const boxEnd = (box: Box): Vec3 => add(box.topLeft, box.size);
export const boxCenter = (box: Box): Vec3 => add(box.topLeft, scale(box.size, 0.5));
export const isEmptyBox = (box: Box): boolean => box.size.some((extent) => extent <= 0);

export const boxContains = (box: Box, point: Vec3): boolean =>
  AXES.every((axis) => point[axis] >= box.topLeft[axis] && point[axis] < box.topLeft[axis] + box.size[axis]);

export function intersectBoxes(a: Box, b: Box): Box {
  const endA = boxEnd(a);
  const endB = boxEnd(b);
  return boxBetween(
    perAxis((axis) => Math.max(a.topLeft[axis], b.topLeft[axis])),
    perAxis((axis) => Math.min(endA[axis], endB[axis])),
  );
}

/** The smallest box that holds both. An empty box adds nothing. */
export function uniteBoxes(a: Box, b: Box): Box {
  if (isEmptyBox(a)) return b;
  if (isEmptyBox(b)) return a;
  const [endA, endB] = [boxEnd(a), boxEnd(b)];
  return boxBetween(
    perAxis((axis) => Math.min(a.topLeft[axis], b.topLeft[axis])),
    perAxis((axis) => Math.max(endA[axis], endB[axis])),
  );
}

/** The voxels of `mag` that a box of finest voxels touches. */
export const boxInMag = (box: Box, mag: Mag): Box =>
  boxBetween(floor(divide(box.topLeft, mag)), ceil(divide(boxEnd(box), mag)));

/** The cells of a grid anchored at the origin that `box` touches, each cut to `box`; x runs fastest. */
export function* tileBox(box: Box, cell: Vec3): Generator<Box> {
  if (isEmptyBox(box)) return;
  const cells = boxInMag(box, cell);
  const end = boxEnd(cells);
  for (let z = cells.topLeft[2]; z < end[2]; z++) {
    for (let y = cells.topLeft[1]; y < end[1]; y++) {
      for (let x = cells.topLeft[0]; x < end[0]; x++) {
        yield intersectBoxes(box, { topLeft: multiply([x, y, z], cell), size: cell });
      }
    }
  }
}

/** `box`, counted from `origin`. */
export const boxRelativeTo = (box: Box, origin: Vec3): Box => ({
  topLeft: subtract(box.topLeft, origin),
  size: box.size,
});
