import { gzipSync, unzipSync } from "node:zlib";
import type { CodecKind } from "./codec";

export const gzipCodec: CodecKind = {
  name: "gzip",
  create: ({ level }) => ({
    encode: (bytes) => gzipSync(bytes, { level: Number(level ?? 6) }),
    decode: (bytes, limit) => unzipSync(bytes, { maxOutputLength: limit }),
  }),
};
