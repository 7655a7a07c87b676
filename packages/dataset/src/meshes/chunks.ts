// A chunk holds the cubes whose last corner is one of its voxels. It so reads one voxel more at its start, and its
// surface lies half a voxel before it.

import { boxOf } from "@lamella/formats/node";
import {
  add,
  allocateVoxels,
  type Box,
  boxInMag,
  intersectBoxes,
  isEmptyBox,
  subtract,
  type TriangleMesh,
  type Vec3,
} from "@lamella/geometry";
import { marchingCubes } from "@lamella/kernels";
import type { MagArray } from "../mag-array";
import type { AxisPositions } from "../terms";

const ONE: Vec3 = [1, 1, 1];

/** What chunks must cover to close the surface around the voxels of `box`. */
export const withRim = ({ topLeft, size }: Box): Box => ({ topLeft, size: add(size, ONE) });

/** The surfaces in a chunk, and the voxel from which their positions count. Outside the layer all is background. */
export async function meshChunk(
  array: MagArray,
  chunk: Box,
  { only, at }: { only?: bigint; at?: AxisPositions } = {},
): Promise<{ origin: Vec3; meshes: Map<bigint, TriangleMesh> }> {
  const { layer, entry } = array.address;
  const origin = subtract(chunk.topLeft, ONE);
  const voxels = allocateVoxels(withRim({ topLeft: origin, size: chunk.size }), array.type.dtype);
  const inside = intersectBoxes(voxels.box, boxInMag(boxOf(layer.boundingBox), entry.mag));
  if (!isEmptyBox(inside)) await array.readInto(voxels, inside, at);
  return { origin, meshes: marchingCubes(voxels, only) };
}
