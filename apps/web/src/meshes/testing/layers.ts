import { allocateValues, bytesOf, joinMeshes, transformMesh } from "@lamella/geometry";
import { JOBS } from "../worker/jobs";

export const ID = 2n ** 60n + 1n;

/** A segment that a function of the voxel describes, in a layer of 160 × 96 × 40 voxels that starts at -32. */
export function segmentOf(holds, overrides = {}) {
  const boundingBox = { topLeft: [-32, 0, 0], size: [160, 96, 40] };
  const source = {
    url: "layer",
    dtype: "uint64",
    channel: 0,
    boundingBox,
    mags: [
      [1, 1, 1],
      [2, 2, 1],
    ],
  };
  const log = { buckets: [], pieces: [] };
  const bucketOf = (layer, { mag, position }) => {
    const values = allocateValues("uint64", 32 ** 3);
    for (let at = 0; at < values.length; at++) {
      const [x, y, z] = [
        32 * position[0] + (at & 31),
        32 * position[1] + ((at >> 5) & 31),
        32 * position[2] + (at >> 10),
      ];
      if (holds(x * mag[0], y * mag[1], z * mag[2], layer)) values[at] = ID;
    }
    log.buckets.push(`${position}`);
    return { voxels: bytesOf(values) };
  };
  const context = {
    source,
    id: ID,
    stretch: [1, 1, 1],
    signal: new AbortController().signal,
    loadBuckets: async (layer, addresses) => addresses.map((address) => bucketOf(layer, address)),
    run: async (name, ...parameters) => {
      log.pieces.push(`${parameters[0]}`);
      return JOBS[name](...parameters);
    },
    ...overrides,
  };
  return { context, log };
}

/** In the layer's voxels. */
export const joined = (pieces) => joinMeshes(pieces.map((piece) => transformMesh(piece, piece.toLayer)));
