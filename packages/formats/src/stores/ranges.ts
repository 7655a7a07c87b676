import type { StoredFile } from "./store";

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/** Reading across a gap this small costs less than a second request. */
const MAX_GAP = 32 * 1024;
const MAX_READ = 8 * 2 ** 20;

/** Yields each range with its bytes, in the order of the file, and reads neighbours together. */
export async function* readRanges<R extends ByteRange>(
  file: StoredFile,
  ranges: readonly R[],
): AsyncGenerator<(readonly [R, Uint8Array])[]> {
  const sorted = ranges.toSorted((a, b) => a.offset - b.offset);
  for (let first = 0, next = 0; first < sorted.length; first = next) {
    const start = sorted[first].offset;
    let end = start;
    for (; next < sorted.length && sorted[next].offset <= end + MAX_GAP && end - start < MAX_READ; next++) {
      end = Math.max(end, sorted[next].offset + sorted[next].length);
    }
    const bytes = await file.read(start, end - start);
    yield sorted
      .slice(first, next)
      .map((range) => [range, bytes.subarray(range.offset - start, range.offset - start + range.length)] as const);
  }
}
