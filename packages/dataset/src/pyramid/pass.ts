import {
  type Box,
  boxInMag,
  divide,
  dtypeBytes,
  intersectBoxes,
  type Mag,
  perAxis,
  product,
  tileBox,
  type Vec3,
  type Voxels,
  valuesOf,
} from "@lamella/geometry";
import { downsampleInto, type Interpolation, sourceBoxFor } from "@lamella/kernels";
import type { MagArray } from "../mag-array";
import { inWhole, writeByTiles } from "../mags/tiles";
import type { AxisPositions } from "../terms";

export interface Pass {
  /** In voxels of mag 1. */
  readonly boundingBox: Box;
  readonly interpolation: Interpolation;
  readonly bufferShape?: Vec3;
  readonly at: AxisPositions;
}

export interface PassLevel {
  readonly mag: Mag;
  readonly array: MagArray;
}

/** How many voxels of the source are read at once, however large the factors. */
const SOURCE_TILE: Vec3 = [512, 512, 64];

/** A tile of this size is still in the cache when it is cut into chunks. */
const CACHE_BYTES = 2 ** 20;

/** Returns a function that gives zeros for a box, in the same memory each time. */
function reusedVoxels({ type: { dtype, channels } }: MagArray): (box: Box) => Voxels {
  let memory = new Uint8Array();
  return (box) => {
    const length = product(box.size) * channels * dtypeBytes(dtype);
    memory = length > memory.length ? new Uint8Array(length) : memory.fill(0, 0, length);
    return { box, dtype, channels, data: valuesOf(dtype, memory.subarray(0, length)) };
  };
}

/**
 * Fills `box` of the last level from the first. A tile of each level is made of whole shards of the level below, and
 * those are written as they come by, so the source is read once and nothing else is read at all.
 */
export async function runPass(pass: Pass, levels: readonly PassLevel[], box: Box): Promise<void> {
  const { boundingBox, interpolation, at } = pass;
  const layouts = await Promise.all(levels.map(({ array }) => array.layout()));
  const buffers = levels.map(({ array }) => reusedVoxels(array));
  const factorsTo = (index: number): Vec3 => divide(levels[index].mag, levels[index - 1].mag);
  const boxUnder = (index: number, tile: Box): Box =>
    intersectBoxes(sourceBoxFor(tile, factorsTo(index), interpolation), boxInMag(boundingBox, levels[index - 1].mag));

  const { dtype, channels } = levels[0].array.type;
  const cachedTile: Vec3 = [256, Math.ceil(CACHE_BYTES / (256 * 32 * channels * dtypeBytes(dtype))), 32];
  // A tile that cut the source's chunks would have them decoded more than once.
  const sourceChunk = perAxis((axis) =>
    Math.ceil(Math.min(layouts[0].chunkShape[axis], SOURCE_TILE[axis]) / factorsTo(1)[axis]),
  );

  function tileShapeOf(index: number): Vec3 {
    const { chunkShape } = layouts[index];
    // Even, so that no window of the next level lies in two tiles.
    const cell = perAxis((axis) => chunkShape[axis] * (1 + (chunkShape[axis] % 2)));
    const share = index > 1 ? divide(layouts[index - 1].shardShape, factorsTo(index)) : undefined;
    return inWhole(inWhole(pass.bufferShape ?? cachedTile, share ?? sourceChunk), cell);
  }

  async function reduceSource(target: Voxels): Promise<void> {
    const [{ array }, factors] = [levels[0], factorsTo(1)];
    const pieceShape = perAxis((axis) => Math.ceil(SOURCE_TILE[axis] / factors[axis]));
    for (const piece of tileBox(target.box, pieceShape)) {
      const under = boxUnder(1, piece);
      const reduce = (part: Voxels): void => downsampleInto(part, target, factors, interpolation, piece);
      if (interpolation === "bicubic") reduce(await array.read(under, at));
      else await array.readParts(under, at, reduce, factors);
    }
  }

  const fill = (index: number, area: Box, onTile?: (voxels: Voxels) => void): Promise<void> =>
    writeByTiles(levels[index].array, area, { tileShape: tileShapeOf(index), at }, async (tile) => {
      const voxels = buffers[index](tile);
      if (index === 1) await reduceSource(voxels);
      else {
        const factors = factorsTo(index);
        await fill(index - 1, boxUnder(index, tile), (part) => downsampleInto(part, voxels, factors, interpolation));
      }
      onTile?.(voxels);
      return voxels;
    });

  await fill(levels.length - 1, box);
}
