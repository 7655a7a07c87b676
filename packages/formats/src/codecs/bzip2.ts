import { FormatError } from "../errors";
import type { CodecKind } from "./codec";

export const bzip2Codec: CodecKind = {
  name: "bz2",
  async create() {
    const { default: bzip2 } = await import("seek-bzip");
    return {
      encode() {
        throw new FormatError("Chunks compressed by bzip2 are read-only: convert the data to change it");
      },
      decode(bytes, limit) {
        const output = new Uint8Array(limit);
        let length = 0;
        const writeByte = (byte: number): void => {
          if (length === limit) throw new Error("its bzip2 data is larger than its chunk");
          output[length++] = byte;
        };
        bzip2.decode(bytes, { writeByte }, true);
        return output.subarray(0, length);
      },
    };
  },
};
