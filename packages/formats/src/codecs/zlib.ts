import { brotliCompressSync, brotliDecompressSync, constants, deflateSync, unzipSync } from "node:zlib";
import type { CodecKind } from "./codec";

export const zlibCodec: CodecKind = {
  name: "zlib",
  create: ({ level }) => ({
    encode: (bytes) => deflateSync(bytes, { level: Number(level ?? 6) }),
    decode: (bytes, limit) => unzipSync(bytes, { maxOutputLength: limit }),
  }),
};

export const brotliCodec: CodecKind = {
  name: "brotli",
  create: () => ({
    encode: (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }),
    decode: (bytes, limit) => brotliDecompressSync(bytes, { maxOutputLength: limit }),
  }),
};
