import { bloscCodec } from "./blosc";
import { bzip2Codec } from "./bzip2";
import type { CodecKind } from "./codec";
import { crc32cCodec } from "./crc32c";
import { gzipCodec } from "./gzip";
import { lz4Codec } from "./lz4";
import { shuffleCodec } from "./shuffle";
import { zlibCodec } from "./zlib";
import { zstdCodec } from "./zstd";

const CODEC_KINDS: readonly CodecKind[] = [
  zstdCodec,
  gzipCodec,
  crc32cCodec,
  bloscCodec,
  lz4Codec,
  zlibCodec,
  bzip2Codec,
  shuffleCodec,
];

/** zarr-python puts `numcodecs.` before the names of the codecs that came from Zarr 2. */
export const findCodec = (name: string): CodecKind | undefined =>
  CODEC_KINDS.find((kind) => kind.name === name.replace(/^numcodecs\./, ""));
