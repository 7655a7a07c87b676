import { type Box, tileBox, type Vec3, type Voxels } from "@lamella/geometry";
import type { MagAddress, MagArray } from "../mag-array";
import type { AxisPositions } from "../terms";

/** A read that several threads do together, each taking the next tile that nobody has taken. */
export interface SharedRead {
  readonly address: MagAddress;
  readonly at?: AxisPositions;
  /** In shared memory, like `taken`. */
  readonly voxels: Voxels;
  readonly tileShape: Vec3;
  /** One number: how many tiles have been taken. */
  readonly taken: Int32Array;
}

/** One tile is decoded while the next comes from the disk. */
const TILES_AT_ONCE = 2;

export const tilesOf = ({ voxels, tileShape }: SharedRead): Box[] => [...tileBox(voxels.box, tileShape)];

/** Reads tiles until none is left. */
export async function takeTiles(read: SharedRead, array: MagArray, onRead: (index: number) => void): Promise<void> {
  const { voxels, at, taken } = read;
  const tiles = tilesOf(read);
  const work = async (): Promise<void> => {
    for (let index = Atomics.add(taken, 0, 1); index < tiles.length; index = Atomics.add(taken, 0, 1)) {
      await array.readInto(voxels, tiles[index], at);
      onRead(index);
    }
  };
  await Promise.all(Array.from({ length: TILES_AT_ONCE }, work)).catch((error: unknown) => {
    Atomics.store(taken, 0, tiles.length);
    throw error;
  });
}

const ballast = new WeakMap<object, ArrayBuffer>();

/**
 * The garbage collector does not count shared memory, and would let it pile up. It does count this buffer, which lives
 * as long and, never touched, takes no real memory.
 */
export function countAsMemory(shared: ArrayBufferLike): void {
  ballast.set(shared, new ArrayBuffer(shared.byteLength));
}
