import type { CodecKind } from "./codec";
import { crc32cCodec } from "./crc32c";
import { gzipCodec } from "./gzip";
import { zstdCodec } from "./zstd";

const CODEC_KINDS: readonly CodecKind[] = [zstdCodec, gzipCodec, crc32cCodec];

export const findCodec = (name: string): CodecKind | undefined => CODEC_KINDS.find((kind) => kind.name === name);
