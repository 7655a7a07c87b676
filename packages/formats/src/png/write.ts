import { pipeline, Readable } from "node:stream";
import { createDeflate } from "node:zlib";
import { bytesOf, dtypeBytes } from "@lamella/geometry";
import { swapBytes } from "../arrays/block";
import { FormatError } from "../errors";
import type { VolumeWriter } from "../volumes/volume";
import { CHANNELS_BY_COLOR_TYPE, encodeChunk, SIGNATURE } from "./chunks";

/** Written here, because sharp would need the whole image in memory. */
export const pngWriter: VolumeWriter = {
  extensions: [".png"],
  async *encode({ box, dtype, channels }, parts) {
    const [width, height, depth] = box.size;
    if (depth > 1)
      throw new FormatError(`A PNG holds one slice, and the box has ${depth}: give a box of depth 1, or write .tif`);
    if ((dtype !== "uint8" && dtype !== "uint16") || channels > 4) {
      throw new FormatError(`A PNG holds up to 4 channels of uint8 or uint16, not ${channels} of ${dtype}: write .tif`);
    }
    const header = Buffer.from([
      0,
      0,
      0,
      0,
      0,
      0,
      0,
      0,
      dtypeBytes(dtype) * 8,
      CHANNELS_BY_COLOR_TYPE.indexOf(channels),
      0,
      0,
      0,
    ]);
    header.writeUInt32BE(width, 0);
    header.writeUInt32BE(height, 4);
    yield Buffer.concat([SIGNATURE, encodeChunk("IHDR", header)]);

    const rowBytes = width * channels * dtypeBytes(dtype);
    async function* rows(): AsyncGenerator<Uint8Array> {
      for await (const { data } of parts()) {
        const bytes = bytesOf(data);
        swapBytes(bytes, dtypeBytes(dtype));
        // Each row starts with the number of its filter, 0 for none.
        for (let at = 0; at < bytes.length; at += rowBytes)
          yield Buffer.concat([Buffer.of(0), bytes.subarray(at, at + rowBytes)]);
      }
    }
    for await (const data of pipeline(Readable.from(rows()), createDeflate(), () => {}))
      yield encodeChunk("IDAT", data);
    yield encodeChunk("IEND", new Uint8Array());
  },
};
