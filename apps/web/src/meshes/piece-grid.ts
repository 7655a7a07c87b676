// An ad hoc mesh is made in pieces. Each holds the cubes whose last corner is one of its voxels.
import type { BucketBits } from "@lamella/annotation";
import {
  add,
  type Box,
  BUCKET_EDGE,
  boxBetween,
  boxInMag,
  scale,
  subtract,
  tileBox,
  type Vec3,
} from "@lamella/geometry";

export const PIECE_EDGE = 2 * BUCKET_EDGE;

/** Normals are averaged this often, which hides the voxels' steps. */
export const SMOOTHING_ROUNDS = 2;
/** A piece looks this far into its neighbours, so that both get the same normals where they meet. */
const MARGIN = SMOOTHING_ROUNDS + 1;

/** A bucket that holds the segment. */
export interface Occupied {
  readonly bits: BucketBits;
  /** Around its set bits within the layer, in voxels of its mag. */
  readonly bounds: Box;
}

const each = (value: number): Vec3 => [value, value, value];

export const grown = ({ topLeft, size }: Box, before: number, after = before): Box => ({
  topLeft: subtract(topLeft, each(before)),
  size: add(size, each(before + after)),
});

/** The cells of a grid of this edge that `box` touches. */
export const cellsIn = (box: Box, edge: Vec3 | number): Vec3[] =>
  Array.from(tileBox(boxInMag(box, typeof edge === "number" ? each(edge) : edge), each(1)), ({ topLeft }) => topLeft);

/** The voxels that decide a piece. */
export const readByPiece = (cell: Vec3): Box =>
  grown({ topLeft: scale(cell, PIECE_EDGE), size: each(PIECE_EDGE) }, MARGIN + 1, MARGIN);

/** The pieces that a change of these voxels can change. */
export const piecesReading = (box: Box): Vec3[] => cellsIn(grown(box, MARGIN, MARGIN + 1), PIECE_EDGE);

/** Around the set bits of the bucket at `position`. Empty if there are none. */
export function boundsOfBits(bits: BucketBits, position: Vec3): Box {
  const used = [0, 0, 0];
  for (let row = 0; row < bits.length; row++) {
    if (bits[row] === 0) continue;
    used[0] |= bits[row];
    used[1] |= 1 << (row % BUCKET_EDGE);
    used[2] |= 1 << Math.floor(row / BUCKET_EDGE);
  }
  const [[x, y, z], [right, bottom, back]] = [
    used.map((word) => (word === 0 ? 0 : 31 - Math.clz32(word & -word))),
    used.map((word) => 32 - Math.clz32(word)),
  ];
  const corner = scale(position, BUCKET_EDGE);
  return boxBetween(add(corner, [x, y, z]), add(corner, [right, bottom, back]));
}
