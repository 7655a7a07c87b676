import { bytesOf, type VoxelArray } from "@lamella/geometry";
import { copyRuns } from "@lamella/kernels";
import { countOf, type Index, indexOf, intersectRegions, type Region } from "./region";

/** The values of a region, in any order of dimensions. */
export interface Block extends Region {
  readonly data: VoxelArray;
  /** How many values apart two neighbours along each dimension lie in `data`. */
  readonly strides: Index;
}

/** Strides without gaps. `order` lists the dimensions from the slowest to the fastest. */
export function stridesFor(shape: Index, order: Index): Index {
  const strides = indexOf(shape.length, () => 0);
  let stride = 1;
  for (const axis of order.toReversed()) {
    strides[axis] = stride;
    stride *= shape[axis];
  }
  return strides;
}

/** One level of a nested copy: how often it runs, and how far it steps in the source and in the target. */
interface Loop {
  count: number;
  from: number;
  to: number;
}

/** In bytes, innermost first. The first loop covers a run that is contiguous on both sides. */
function planLoops(shape: Index, source: Block, target: Block): Loop[] {
  const width = source.data.BYTES_PER_ELEMENT;
  const loops: Loop[] = [{ count: width, from: 1, to: 1 }];
  // Takes the dimensions by their stride in the target. `left` has a bit for each that is still to come.
  for (let left = (1 << shape.length) - 1; left !== 0; ) {
    let axis = 31 - Math.clz32(left);
    for (let other = 0; other < shape.length; other++) {
      if (left & (1 << other) && target.strides[other] < target.strides[axis]) axis = other;
    }
    left ^= 1 << axis;
    const next = { count: shape[axis], from: source.strides[axis] * width, to: target.strides[axis] * width };
    const inner = loops[loops.length - 1];
    if (next.from === inner.from * inner.count && next.to === inner.to * inner.count) inner.count *= next.count;
    else if (next.count > 1) loops.push(next);
  }
  while (loops.length < 3) loops.push({ count: 1, from: 0, to: 0 });
  return loops;
}

/** Where the value at `position` lies in the block's buffer. */
function byteOffsetOf({ origin, strides, data }: Block, position: Index): number {
  let index = 0;
  for (let axis = 0; axis < origin.length; axis++) index += (position[axis] - origin[axis]) * strides[axis];
  return data.byteOffset + index * data.BYTES_PER_ELEMENT;
}

function runLoops(
  from: ArrayBufferLike,
  i: number,
  to: ArrayBufferLike,
  j: number,
  loops: Loop[],
  level: number,
): void {
  const outer = loops[level];
  if (level > 2) {
    for (let n = 0; n < outer.count; n++) runLoops(from, i + n * outer.from, to, j + n * outer.to, loops, level - 1);
    return;
  }
  const rows = loops[1];
  copyRuns(from, i, to, j, {
    length: loops[0].count,
    rows: rows.count,
    fromRow: rows.from,
    toRow: rows.to,
    planes: outer.count,
    fromPlane: outer.from,
    toPlane: outer.to,
  });
}

/** Copies the values that lie in both blocks, and in `within` if given. The blocks have the same number type. */
export function copyBlock(source: Block, target: Block, within: Region = target): void {
  const { origin, shape } = intersectRegions(intersectRegions(source, target), within);
  if (countOf(shape) === 0) return;
  const loops = planLoops(shape, source, target);
  const from = byteOffsetOf(source, origin);
  runLoops(source.data.buffer, from, target.data.buffer, byteOffsetOf(target, origin), loops, loops.length - 1);
}

/** Whether every bit is 0; a float's -0 is not. */
export function isAllZero(data: VoxelArray): boolean {
  const bytes = bytesOf(data);
  // Each byte is compared with its successor by native code.
  return bytes.length === 0 || (bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0);
}

export function fillValues(data: VoxelArray, value: number): void {
  // JSON's parser rounds the largest value of each type up to the first that it cannot hold.
  if (data instanceof BigUint64Array) data.fill(BigInt(value) - BigInt(value === 2 ** 64));
  else if (data instanceof BigInt64Array) data.fill(BigInt(value) - BigInt(value === 2 ** 63));
  else data.fill(value);
}

/** Reverses, in place, the bytes of each value. */
export function swapBytes(bytes: Uint8Array, width: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (width === 2) buffer.swap16();
  if (width === 4) buffer.swap32();
  if (width === 8) buffer.swap64();
}
