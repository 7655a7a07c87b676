import { hash } from "node:crypto";
import { gzipCodec } from "../codecs/gzip";
import { brotliCodec } from "../codecs/zlib";
import { zstdCodec } from "../codecs/zstd";
import { damaged, FormatError } from "../errors";
import type { ByteRange } from "./ranges";
import type { StoredFile } from "./store";

export const MAX_RESPONSE_BYTES = 2 ** 30;
/** The first request, which tells the size, asks for this much, so that most chunks need no second one. */
const HEAD_BYTES = 256 * 1024;

export interface Answer {
  readonly body: Uint8Array;
  /** The Content-Range header. Absent if the body is the whole file. */
  readonly contentRange?: string;
  readonly contentEncoding?: string;
  /** Changes when the file does, as far as the server says. */
  readonly validator: string;
}

/** Takes the value of a Range header. Undefined if there is no such file. */
export type Get = (range?: string) => Promise<Answer | undefined>;

/** The start of a file, or all of it. */
export interface Head {
  readonly bytes: Uint8Array;
  readonly size: number;
  readonly validator: string;
  readonly version: string;
}

export class ChangedMeanwhile extends Error {
  constructor(location: string) {
    super(`${location} changed while it was read: try again`);
  }
}

const rangeHeader = ({ offset, length }: ByteRange): string => `bytes=${offset}-${offset + length - 1}`;

function parseRange(contentRange = ""): { start: number; size: number } {
  const [, start, size] = /^bytes (\d+)-\d+\/(\d+)$/.exec(contentRange) ?? [];
  return { start: Number(start), size: Number(size) };
}

async function decodedBody({ body, contentEncoding = "identity" }: Answer, location: string): Promise<Uint8Array> {
  const name = contentEncoding.toLowerCase();
  if (name === "identity") return body;
  const kind = { gzip: gzipCodec, "x-gzip": gzipCodec, deflate: gzipCodec, br: brotliCodec, zstd: zstdCodec }[name];
  if (!kind) throw new FormatError(`${location} has the Content-Encoding "${contentEncoding}", which is not supported`);
  try {
    return (await kind.create({})).decode(body, MAX_RESPONSE_BYTES);
  } catch (error) {
    throw damaged(location, error);
  }
}

export async function fetchHead(get: Get, location: string): Promise<Head | undefined> {
  const headOf = (bytes: Uint8Array, size: number, { validator }: Answer): Head => ({
    ...{ bytes, size, validator },
    version: `${validator} ${size} ${hash("sha1", bytes)}`,
  });
  let answer = await get(rangeHeader({ offset: 0, length: HEAD_BYTES }));
  if (answer?.contentRange !== undefined) {
    const { start, size } = parseRange(answer.contentRange);
    const isPlain = (answer.contentEncoding ?? "identity") === "identity";
    if (start === 0 && isPlain) return headOf(answer.body, size, answer);
    // A part of an encoded file is of no use, and neither is one of a file whose size is not told.
    if (start !== 0 || answer.body.length !== size) answer = await get();
  }
  if (!answer) return undefined;
  const bytes = await decodedBody(answer, location);
  return headOf(bytes, bytes.length, answer);
}

export const remoteFile = (get: Get, location: string, head: Head): StoredFile => ({
  size: head.size,
  version: head.version,
  async read(offset, length) {
    const end = offset + length;
    if (end > head.size) throw damaged(location, `it ends after ${head.size} bytes, where ${end} are needed`);
    if (length > MAX_RESPONSE_BYTES) throw new FormatError(`${location} exceeds the limit of 1 GiB for one request`);
    // A copy, because the head is shared.
    if (end <= head.bytes.length || length === 0) return new Uint8Array(head.bytes.subarray(offset, end));
    const answer = await get(rangeHeader({ offset, length }));
    if (answer?.validator !== head.validator) throw new ChangedMeanwhile(location);
    const isWhole = answer.contentRange === undefined;
    const { start, size } = isWhole ? { start: 0, size: answer.body.length } : parseRange(answer.contentRange);
    if (size !== head.size) throw new ChangedMeanwhile(location);
    const bytes = answer.body.subarray(offset - start, end - start);
    if (start > offset || bytes.length !== length) throw new Error(`${location} answered with the wrong range`);
    return bytes;
  },
  close: async () => undefined,
});
