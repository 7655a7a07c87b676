import type { StoredFile } from "../stores/store";

/** The numbers of the tags, from TIFF 6.0. */
export const TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  description: 270,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  resolutionUnit: 296,
  predictor: 317,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
} as const;

export type Tag = keyof typeof TAGS;

/** The field types that those tags have, and their sizes in bytes. */
export const FIELD_TYPES = { byte: 1, ascii: 2, short: 3, long: 4, rational: 5, long8: 16 } as const;
export const FIELD_BYTES: Readonly<Record<number, number | undefined>> = { 1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 16: 8 };

const MAX_PAGES = 1_000_000;

export interface TiffHeader {
  readonly littleEndian: boolean;
  /** The size of an offset: 4, or 8 in BigTIFF. */
  readonly wordBytes: number;
  readonly firstDirectory: number;
}

function readInteger(bytes: Uint8Array, at: number, length: number, littleEndian: boolean): number {
  let value = 0;
  for (let i = 0; i < length; i++) value = value * 256 + bytes[littleEndian ? at + length - 1 - i : at + i];
  return value;
}

export async function readHeader(file: StoredFile): Promise<TiffHeader> {
  const bytes = await file.read(0, Math.min(16, file.size));
  const order = String.fromCharCode(...bytes.subarray(0, 2));
  const littleEndian = order === "II";
  const version = readInteger(bytes, 2, 2, littleEndian);
  if (bytes.length < 16 || !["II", "MM"].includes(order) || ![42, 43].includes(version))
    throw new Error("it is not a TIFF image");
  const wordBytes = version === 42 ? 4 : 8;
  return { littleEndian, wordBytes, firstDirectory: readInteger(bytes, wordBytes, wordBytes, littleEndian) };
}

/** The tags of one page. Their values are read when asked for. */
export class Directory {
  private constructor(
    private readonly file: StoredFile,
    readonly header: TiffHeader,
    readonly offset: number,
    private readonly table: Uint8Array,
  ) {}

  static async read(file: StoredFile, header: TiffHeader, offset: number): Promise<Directory> {
    const { wordBytes, littleEndian } = header;
    const countBytes = wordBytes === 4 ? 2 : 8;
    const count = readInteger(await file.read(offset, countBytes), 0, countBytes, littleEndian);
    if (count > 0xffff) throw new Error("a page's table of tags is corrupt");
    return new Directory(
      file,
      header,
      offset,
      await file.read(offset + countBytes, count * (4 + 2 * wordBytes) + wordBytes),
    );
  }

  static async *all(file: StoredFile, header: TiffHeader): AsyncGenerator<Directory> {
    const seen = new Set<number>();
    for (let offset = header.firstDirectory; offset !== 0; ) {
      if (seen.has(offset)) throw new Error("its pages form a loop");
      if (seen.add(offset).size > MAX_PAGES) throw new Error(`it has more than ${MAX_PAGES} pages`);
      const directory = await Directory.read(file, header, offset);
      yield directory;
      offset = directory.integer(directory.table, directory.table.length - header.wordBytes, header.wordBytes);
    }
  }

  /** Empty if the page lacks the tag. */
  async numbers(tag: Tag): Promise<number[]> {
    const { bytes, type, size } = await this.field(tag);
    return Array.from({ length: bytes.length / size }, (_, i) =>
      type === FIELD_TYPES.rational
        ? this.integer(bytes, i * 8, 4) / this.integer(bytes, i * 8 + 4, 4)
        : this.integer(bytes, i * size, size),
    );
  }

  async number(tag: Tag, absent: number): Promise<number> {
    return (await this.numbers(tag))[0] ?? absent;
  }

  async text(tag: Tag): Promise<string> {
    const { buffer, byteOffset, length } = (await this.field(tag)).bytes;
    const bytes = Buffer.from(buffer, byteOffset, length);
    const text = bytes.toString();
    // Older programs write µ in Latin-1.
    return (text.includes("\ufffd") ? bytes.toString("latin1") : text).replaceAll("\0", "\n");
  }

  private integer(bytes: Uint8Array, at: number, length: number): number {
    return readInteger(bytes, at, length, this.header.littleEndian);
  }

  private async field(tag: Tag): Promise<{ bytes: Uint8Array; type: number; size: number }> {
    const {
      table,
      header: { wordBytes },
    } = this;
    for (let at = 0; at + wordBytes < table.length; at += 4 + 2 * wordBytes) {
      if (this.integer(table, at, 2) !== TAGS[tag]) continue;
      const type = this.integer(table, at + 2, 2);
      const size = FIELD_BYTES[type] ?? 1;
      const [length, valueAt] = [this.integer(table, at + 4, wordBytes) * size, at + 4 + wordBytes];
      const bytes =
        length <= wordBytes
          ? table.subarray(valueAt, valueAt + length)
          : await this.file.read(this.integer(table, valueAt, wordBytes), length);
      return { bytes, type, size };
    }
    return { bytes: new Uint8Array(), type: 0, size: 1 };
  }
}
