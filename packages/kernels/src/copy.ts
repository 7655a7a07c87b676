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

// One function for each type and width, so that each compiles to a tight loop.

function copyBytes(from: Uint8Array, start: number, to: Uint8Array, at: number, layout: RunLayout): void {
  const { length, rows, fromRow, toRow } = layout;
  for (let row = 0, i = start, j = at; row < rows; row++, i += fromRow, j += toRow) {
    if (length >= LONG_RUN) to.set(from.subarray(i, i + length), j);
    else for (let k = 0; k < length; k++) to[j + k] = from[i + k];
  }
}

function copyWords(from: Int32Array, start: number, to: Int32Array, at: number, layout: RunLayout): void {
  const [length, rows, fromRow, toRow] = [layout.length >> 2, layout.rows, layout.fromRow / 4, layout.toRow / 4];
  for (let row = 0, i = start, j = at; row < rows; row++, i += fromRow, j += toRow) {
    for (let k = 0; k < length; k++) to[j + k] = from[i + k];
  }
}

function copyPairs(from: BigInt64Array, start: number, to: BigInt64Array, at: number, layout: RunLayout): void {
  const length = layout.length >> 3;
  const rows = layout.rows;
  const fromRow = layout.fromRow >> 3;
  const toRow = layout.toRow >> 3;
  for (let row = 0, i = start, j = at; row < rows; row++, i += fromRow, j += toRow) {
    for (let k = 0; k < length; k += 2) {
      to[j + k] = from[i + k];
      to[j + k + 1] = from[i + k + 1];
    }
  }
}

/** Copies from the start of `from` to the start of `to`, in the widest units that the layout allows. */
export function copyRuns(from: Uint8Array, to: Uint8Array, layout: RunLayout): void {
  const { length, fromRow, toRow, planes, fromPlane, toPlane } = layout;
  const bits = from.byteOffset | to.byteOffset | length | fromRow | toRow | fromPlane | toPlane;
  if (length >= LONG_RUN || (bits & 3) !== 0) {
    for (let z = 0; z < planes; z++) copyBytes(from, z * fromPlane, to, z * toPlane, layout);
  } else if ((bits & 7) !== 0 || length % 16 !== 0 || Math.max(fromRow, toRow) >= 2 ** 31) {
    const source = new Int32Array(from.buffer, from.byteOffset, Math.floor(from.length / 4));
    const target = new Int32Array(to.buffer, to.byteOffset, Math.floor(to.length / 4));
    for (let z = 0; z < planes; z++) copyWords(source, (z * fromPlane) / 4, target, (z * toPlane) / 4, layout);
  } else {
    const source = new BigInt64Array(from.buffer, from.byteOffset, Math.floor(from.length / 8));
    const target = new BigInt64Array(to.buffer, to.byteOffset, Math.floor(to.length / 8));
    for (let z = 0; z < planes; z++) copyPairs(source, (z * fromPlane) / 8, target, (z * toPlane) / 8, layout);
  }
}
