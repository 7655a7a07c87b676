import { bytesOf, type VoxelArray, valuesOf } from "@lamella/geometry";
import { copyRuns } from "@lamella/kernels";
import { countOf, type Index, intersectRegions, type Region } from "./region";

/** The values of a region, in any order of dimensions. */
export interface Block extends Region {
  readonly data: VoxelArray;
  /** How many values apart two neighbours along each dimension lie in `data`. */
  readonly strides: Index;
}

/** Strides without gaps. `order` lists the dimensions from the slowest to the fastest. */
export function stridesFor(shape: Index, order: Index): Index {
  const strides = shape.map(() => 0);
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
  const axes = shape
    .map((count, axis) => ({ count, from: source.strides[axis] * width, to: target.strides[axis] * width }))
    .filter(({ count }) => count > 1)
    .sort((a, b) => a.to - b.to);
  for (const axis of axes) {
    const inner = loops[loops.length - 1];
    if (axis.from === inner.from * inner.count && axis.to === inner.to * inner.count) inner.count *= axis.count;
    else loops.push(axis);
  }
  return loops;
}

/** The bytes of a block from the value at `position` on. */
const bytesFrom = ({ origin, strides, data }: Block, position: Index): Uint8Array =>
  bytesOf(data).subarray(
    position.reduce((sum, at, axis) => sum + (at - origin[axis]) * strides[axis], 0) * data.BYTES_PER_ELEMENT,
  );

const ONCE: Loop = { count: 1, from: 0, to: 0 };

/** Copies the values that lie in both blocks, and in `within` if given. The blocks have the same number type. */
export function copyBlock(source: Block, target: Block, within: Region = target): void {
  const shared = intersectRegions(intersectRegions(source, target), within);
  if (countOf(shared.shape) === 0) return;
  const [from, to] = [bytesFrom(source, shared.origin), bytesFrom(target, shared.origin)];
  const [run, rows = ONCE, planes = ONCE, ...outer] = planLoops(shared.shape, source, target);
  const layout = {
    length: run.count,
    rows: rows.count,
    fromRow: rows.from,
    toRow: rows.to,
    planes: planes.count,
    fromPlane: planes.from,
    toPlane: planes.to,
  };
  const visit = (level: number, i: number, j: number): void => {
    if (level < 0) copyRuns(from.subarray(i), to.subarray(j), layout);
    else
      for (let n = 0; n < outer[level].count; n++) visit(level - 1, i + n * outer[level].from, j + n * outer[level].to);
  };
  visit(outer.length - 1, 0, 0);
}

/** Whether every bit is 0; a float's -0 is not. */
export function isAllZero(data: VoxelArray): boolean {
  const bytes = bytesOf(data);
  const words = bytes.length % 4 === 0 ? valuesOf("int32", bytes) : bytes;
  for (let i = 0; i < words.length; i++) if (words[i] !== 0) return false;
  return true;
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
