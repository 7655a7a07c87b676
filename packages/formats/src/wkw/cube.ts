import { bytesOf, dtypeBytes, valuesOf } from "@lamella/geometry";
import { damaged } from "../errors";
import { type ByteRange, readRanges } from "../stores/ranges";
import type { StoredFile } from "../stores/store";
import { BLOCK_TYPE, encodeHeader, HEADER_BYTES, type Header, readHeader } from "./header";

export const blockLength = ({ blockEdge, channels, dtype }: Header): number =>
  blockEdge ** 3 * channels * dtypeBytes(dtype);

/** A block's place in its file: the bits of its x, y and z in turn. */
export function slotOf(position: readonly number[], { blocksPerEdge }: Header): number {
  let slot = 0;
  for (let bit = 0; 2 ** bit < blocksPerEdge; bit++) {
    for (let axis = 0; axis < 3; axis++) slot += ((position[axis] >> bit) & 1) * 2 ** (3 * bit + axis);
  }
  return slot;
}

/** One stored file. It may be compressed although header.wkw says raw, or the other way round. */
export class Cube {
  private constructor(
    private readonly file: StoredFile,
    private readonly location: string,
    readonly header: Header,
  ) {}

  static async open(file: StoredFile, location: string, expected: Header): Promise<Cube> {
    const header = await readHeader(file, location);
    if ((["blockEdge", "blocksPerEdge", "dtype", "channels"] as const).some((key) => header[key] !== expected[key])) {
      throw damaged(location, "its header differs from header.wkw");
    }
    return new Cube(file, location, header);
  }

  /** The stored bytes of these slots, in the order of the file. */
  async *blocks(slots: readonly number[]): AsyncGenerator<readonly [number, Uint8Array]> {
    if (slots.length === 0) return;
    for await (const batch of readRanges(this.file, await this.rangesOf(slots))) {
      for (const [{ slot }, bytes] of batch) yield [slot, bytes];
    }
  }

  private async rangesOf(slots: readonly number[]): Promise<(ByteRange & { slot: number })[]> {
    const { blockType, dataOffset } = this.header;
    const length = blockLength(this.header);
    if (blockType === BLOCK_TYPE.raw)
      return slots.map((slot) => ({ slot, offset: dataOffset + slot * length, length }));
    // The table lists where each block ends, and the header's last field is where the first starts.
    const [first, last] = [slots.reduce((a, b) => Math.min(a, b)), slots.reduce((a, b) => Math.max(a, b))];
    const edges = valuesOf("uint64", await this.file.read(HEADER_BYTES - 8 + 8 * first, 8 * (last - first + 2)));
    return slots.map((slot) => {
      const [offset, end] = [Number(edges[slot - first]), Number(edges[slot - first + 1])];
      if (end <= offset || end - offset > 2 * length + 64) throw damaged(this.location, "its jump table is corrupt");
      return { slot, offset, length: end - offset };
    });
  }
}

/** A whole file. It has every block, so `empty` stands in for the missing ones. */
export function* layOutCube(
  header: Header,
  blocks: ReadonlyMap<number, Uint8Array>,
  empty: Uint8Array,
): Generator<Uint8Array> {
  const ordered = Array.from({ length: header.blocksPerEdge ** 3 }, (_, slot) => blocks.get(slot) ?? empty);
  const ends = new BigUint64Array(header.blockType === BLOCK_TYPE.raw ? 0 : ordered.length);
  const dataOffset = HEADER_BYTES + ends.byteLength;
  for (let slot = 0, end = dataOffset; slot < ends.length; slot++) {
    end += ordered[slot].length;
    ends[slot] = BigInt(end);
  }
  yield encodeHeader({ ...header, dataOffset });
  yield bytesOf(ends);
  yield* ordered;
}
