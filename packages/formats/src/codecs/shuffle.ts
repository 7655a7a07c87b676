import type { CodecKind } from "./codec";

/** Turns a matrix of bytes with `rows` rows. Bytes that fill no column stay where they are. */
export function transposeBytes(bytes: Uint8Array, rows: number): Uint8Array {
  const columns = Math.floor(bytes.length / rows);
  if (rows <= 1 || columns <= 1) return bytes;
  const turned = new Uint8Array(bytes);
  for (let row = 0, from = 0; row < rows; row++) {
    for (let column = 0, to = row; column < columns; column++, to += rows) turned[to] = bytes[from++];
  }
  return turned;
}

/** Undoes Blosc's bit shuffle, which stores one bit of all values after another, and only for whole groups of 8. */
export function unshuffleBits(bytes: Uint8Array, width: number): Uint8Array {
  const groups = Math.floor(bytes.length / width) / 8;
  if (!Number.isInteger(groups)) return bytes;
  const values = new Uint8Array(bytes);
  for (let byte = 0; byte < width; byte++) {
    for (let group = 0; group < groups; group++) {
      // Multiplying moves the four bits of a nibble into the lowest bits of four bytes.
      let [low, high] = [0, 0];
      for (let bit = 0; bit < 8; bit++) {
        const plane = bytes[(byte * 8 + bit) * groups + group];
        low |= (((plane & 15) * 0x204081) & 0x1010101) << bit;
        high |= (((plane >> 4) * 0x204081) & 0x1010101) << bit;
      }
      for (let i = 0, to = group * 8 * width + byte; i < 4; i++, to += width) {
        values[to] = low >>> (8 * i);
        values[to + 4 * width] = high >>> (8 * i);
      }
    }
  }
  return values;
}

export const shuffleCodec: CodecKind = {
  name: "shuffle",
  overhead: 0,
  create({ elementsize }) {
    const width = Math.max(1, Number(elementsize ?? 4));
    return {
      encode: (bytes) => transposeBytes(bytes, Math.floor(bytes.length / width)),
      decode: (bytes) => transposeBytes(bytes, width),
    };
  },
};
