import { findCodec } from "../codecs";
import { lz4Blocks } from "../codecs/lz4";
import { decodeXz } from "../codecs/xz";

export type Decompress = (bytes: Uint8Array, limit: number) => Uint8Array | Promise<Uint8Array>;

const MAGIC = "LZ4Block";
const PIECE_HEADER = MAGIC.length + 13;
const STORED = 0x10;

/** The stream of Java's LZ4BlockOutputStream. z5 writes one bare block under the same name. */
async function lz4(): Promise<Decompress> {
  const blocks = await lz4Blocks();
  return (bytes, limit) => {
    const stream = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (stream.toString("latin1", 0, MAGIC.length) !== MAGIC) return blocks.decode(bytes, limit);
    const pieces: Uint8Array[] = [];
    for (let at = 0, length = 0; at + PIECE_HEADER <= stream.length; ) {
      const [method, storedLength] = [stream[at + MAGIC.length] & 0xf0, stream.readUInt32LE(at + MAGIC.length + 1)];
      const decodedLength = stream.readUInt32LE(at + MAGIC.length + 5);
      length += decodedLength;
      if (length > limit) throw new Error("its LZ4 data is larger than its block");
      const piece = stream.subarray(at + PIECE_HEADER, at + PIECE_HEADER + storedLength);
      pieces.push(method === STORED ? piece : blocks.decode(piece, decodedLength));
      at += PIECE_HEADER + storedLength;
    }
    return Buffer.concat(pieces);
  };
}

/** Undefined if the type is not supported. */
export async function decompressorFor(type: string): Promise<Decompress | undefined> {
  if (type === "raw") return (bytes) => bytes;
  if (type === "xz") return decodeXz;
  if (type === "lz4") return lz4();
  return (await findCodec(type === "bzip2" ? "bz2" : type)?.create({}))?.decode;
}
