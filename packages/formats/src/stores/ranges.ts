import type { StoredFile } from "./store";

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/** Reading across a gap this small costs less than a second request. */
const MAX_GAP = 32 * 1024;
const MAX_READ = 8 * 2 ** 20;

interface Batch<R> extends ByteRange {
  readonly ranges: readonly R[];
}

/** Neighbours, in the order of the file. A batch is longer than `maxLength` only if its one range is. */
function batchesOf<R extends ByteRange>(ranges: readonly R[], maxLength: number): Batch<R>[] {
  const sorted = ranges.toSorted((a, b) => a.offset - b.offset);
  const batches: Batch<R>[] = [];
  for (let first = 0, next = 1; first < sorted.length; first = next++) {
    const { offset } = sorted[first];
    let end = offset + sorted[first].length;
    for (; next < sorted.length && sorted[next].offset <= end + MAX_GAP; next++) {
      const further = Math.max(end, sorted[next].offset + sorted[next].length);
      if (further - offset > maxLength) break;
      end = further;
    }
    batches.push({ offset, length: end - offset, ranges: sorted.slice(first, next) });
  }
  return batches;
}

const partOf = (bytes: Uint8Array, batch: ByteRange, { offset, length }: ByteRange): Uint8Array =>
  bytes.subarray(offset - batch.offset, offset - batch.offset + length);

/** Yields each range with its bytes, in the order of the file, and reads neighbours together. */
export async function* readRanges<R extends ByteRange>(
  file: StoredFile,
  ranges: readonly R[],
): AsyncGenerator<(readonly [R, Uint8Array])[]> {
  for (const batch of batchesOf(ranges, MAX_READ)) {
    const bytes = await file.read(batch.offset, batch.length);
    yield batch.ranges.map((range) => [range, partOf(bytes, batch, range)] as const);
  }
}

/** Fresh memory costs a page fault for every 4 KiB, and makes the garbage collector run. */
const spareBuffers: Uint8Array[] = [];
const BUFFER_BYTES = 2 ** 20;
const MAX_SPARE_BUFFERS = 16;

/** Like `readRanges`, with bytes that are valid only during the call of `visit`. */
export async function visitRanges<R extends ByteRange>(
  file: StoredFile,
  ranges: readonly R[],
  visit: (range: R, bytes: Uint8Array) => void,
): Promise<void> {
  for (const batch of batchesOf(ranges, file.readInto ? BUFFER_BYTES : MAX_READ)) {
    const fits = file.readInto && batch.length <= BUFFER_BYTES;
    const buffer = fits ? (spareBuffers.pop() ?? new Uint8Array(BUFFER_BYTES)) : undefined;
    if (buffer) await file.readInto?.(buffer.subarray(0, batch.length), batch.offset);
    visitBatch(buffer ?? (await file.read(batch.offset, batch.length)), batch, visit);
    if (buffer && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(buffer);
  }
}

function visitBatch<R extends ByteRange>(
  bytes: Uint8Array,
  batch: Batch<R>,
  visit: (range: R, bytes: Uint8Array) => void,
): void {
  for (let i = 0; i < batch.ranges.length; i++) visit(batch.ranges[i], partOf(bytes, batch, batch.ranges[i]));
}
