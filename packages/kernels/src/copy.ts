/** `rows` runs of `length` bytes in each of `planes` planes, and how far apart they lie on both sides. */
export interface RunLayout {
  readonly length: number;
  readonly rows: number;
  readonly fromRow: number;
  readonly toRow: number;
  readonly planes: number;
  readonly fromPlane: number;
  readonly toPlane: number;
}

/** From this many bytes on, `set` is worth the new view that it needs for every run. */
const LONG_RUN = 256;

// One function for each type, so that each compiles to a tight loop. Each copies a plane, from `i` to `j`.

function copyBytes(from: Uint8Array, to: Uint8Array, i: number, j: number, plane: RunLayout): void {
  const { length, fromRow, toRow } = plane;
  for (let row = plane.rows; row > 0; row--, i += fromRow, j += toRow) {
    if (length >= LONG_RUN) to.set(from.subarray(i, i + length), j);
    else for (let k = 0; k < length; k++) to[j + k] = from[i + k];
  }
}

function copyWords(from: Int32Array, to: Int32Array, i: number, j: number, plane: RunLayout): void {
  const length = plane.length / 4;
  for (let row = plane.rows; row > 0; row--, i += plane.fromRow / 4, j += plane.toRow / 4) {
    for (let k = 0; k < length; k++) to[j + k] = from[i + k];
  }
}

/** 16 bytes at a time. All offsets stay below 2^31. */
function copyPairs(from: BigInt64Array, to: BigInt64Array, i: number, j: number, plane: RunLayout): void {
  const length = plane.length >> 3;
  const fromGap = (plane.fromRow >> 3) - length;
  const toGap = (plane.toRow >> 3) - length;
  for (let row = plane.rows; row > 0; row--, i = (i + fromGap) | 0, j = (j + toGap) | 0) {
    for (let k = length; k > 0; k -= 2, i = (i + 2) | 0, j = (j + 2) | 0) {
      to[j] = from[i];
      to[(j + 1) | 0] = from[(i + 1) | 0];
    }
  }
}

/** Copies from the byte `start` of one buffer to the byte `at` of another, in the widest unit that the layout allows. */
export function copyRuns(
  from: ArrayBufferLike,
  start: number,
  to: ArrayBufferLike,
  at: number,
  layout: RunLayout,
): void {
  const { length, rows, fromRow, toRow, planes, fromPlane, toPlane } = layout;
  const fromBytes = (planes - 1) * fromPlane + (rows - 1) * fromRow + length;
  const toBytes = (planes - 1) * toPlane + (rows - 1) * toRow + length;
  const bits = length >= LONG_RUN ? 1 : start | at | length | fromRow | toRow | fromPlane | toPlane;
  if ((bits & 7) === 0 && length % 16 === 0 && Math.max(fromBytes, toBytes) < 2 ** 31) {
    const source = new BigInt64Array(from, start, fromBytes >> 3);
    const target = new BigInt64Array(to, at, toBytes >> 3);
    for (let z = 0; z < planes; z++) copyPairs(source, target, (z * fromPlane) >> 3, (z * toPlane) >> 3, layout);
  } else if ((bits & 3) === 0) {
    const source = new Int32Array(from, start, fromBytes / 4);
    const target = new Int32Array(to, at, toBytes / 4);
    for (let z = 0; z < planes; z++) copyWords(source, target, (z * fromPlane) / 4, (z * toPlane) / 4, layout);
  } else {
    const source = new Uint8Array(from, start, fromBytes);
    const target = new Uint8Array(to, at, toBytes);
    for (let z = 0; z < planes; z++) copyBytes(source, target, z * fromPlane, z * toPlane, layout);
  }
}
