import { expect, test } from "vitest";
import { decompressorFor } from "./compression";

function piece(method, stored, length) {
  const header = Buffer.alloc(21);
  header.write("LZ4Block");
  header[8] = method;
  header.writeUInt32LE(stored.length, 9);
  header.writeUInt32LE(length, 13);
  return Buffer.concat([header, Buffer.from(stored)]);
}

test("Java's LZ4 stream is read, with compressed and stored pieces", async () => {
  // One 7, four repeats of it, and five more bytes.
  const block = [0x10, 7, 1, 0, 0x50, 1, 2, 3, 4, 5];
  const stream = Buffer.concat([piece(0x26, block, 10), piece(0x16, [8, 9], 2), piece(0x16, [], 0)]);
  const decompress = await decompressorFor("lz4");
  expect([...decompress(stream, 12)]).toEqual([7, 7, 7, 7, 7, 1, 2, 3, 4, 5, 8, 9]);
  expect(() => decompress(stream, 11)).toThrow("larger than its block");
});
