import { bytesOf, dtypeBytes, unitSymbol } from "@lamella/geometry";
import type { VolumeWriter, VoxelSource } from "../volumes/volume";
import { FIELD_BYTES, FIELD_TYPES, TAGS, type Tag } from "./directories";

type Source = Omit<VoxelSource, "read">;
type Field = readonly [tag: Tag, type: keyof typeof FIELD_TYPES, values: readonly number[]];

function integers(values: readonly number[], size: number): Buffer {
  const bytes = Buffer.alloc(values.length * size);
  for (const [i, value] of values.entries()) bytes.writeUIntLE(value, i * size, Math.min(size, 6));
  return bytes;
}

/** Pixels per unit, as a fraction of two 32-bit numbers. */
function resolution(length: number): number[] {
  const denominator = Math.max(1, Math.min(1e9, Math.floor(1e9 * length)));
  return [Math.max(1, Math.round(denominator / length)), denominator];
}

/** The voxel size, as ImageJ and Fiji read it. */
function calibration({ box, voxelSize }: Source): Field[] {
  if (!voxelSize) return [];
  const { factor, unit } = voxelSize;
  const symbol = unit === "micrometer" ? "um" : unit === "angstrom" ? unit : unitSymbol(unit);
  const text = `ImageJ=1.11a\nimages=${box.size[2]}\nslices=${box.size[2]}\nunit=${symbol}\nspacing=${factor[2]}\n\0`;
  return [
    ["description", "ascii", [...Buffer.from(text)]],
    ["xResolution", "rational", resolution(factor[0])],
    ["yResolution", "rational", resolution(factor[1])],
    ["resolutionUnit", "short", [1]],
  ];
}

function fieldsOf(source: Source, wordBytes: number, dataAt: number, pageBytes: number): Field[] {
  const { box, dtype, channels } = source;
  const isRgb = channels === 3 && dtype.startsWith("u") && dtypeBytes(dtype) <= 2;
  const each = (value: number, count = channels): number[] => new Array<number>(count).fill(value);
  const offset = wordBytes === 4 ? "long" : "long8";
  const fields: Field[] = [
    ["width", "long", [box.size[0]]],
    ["height", "long", [box.size[1]]],
    ["bitsPerSample", "short", each(dtypeBytes(dtype) * 8)],
    ["compression", "short", [1]],
    ["photometric", "short", [isRgb ? 2 : 1]],
    ["stripOffsets", offset, [dataAt]],
    ["samplesPerPixel", "short", [channels]],
    ["rowsPerStrip", "long", [box.size[1]]],
    ["stripByteCounts", offset, [pageBytes]],
    ["extraSamples", "short", each(0, isRgb ? 0 : channels - 1)],
    ["sampleFormat", "short", each("uif".indexOf(dtype[0]) + 1)],
    ...calibration(source),
  ];
  return fields.filter(([, , values]) => values.length > 0).sort(([a], [b]) => TAGS[a] - TAGS[b]);
}

/** A page's table of tags, followed by the values that do not fit in it. Its length does not depend on `at`. */
function encodeDirectory(fields: readonly Field[], wordBytes: number, at: number, isLast: boolean): Buffer {
  const count = integers([fields.length], wordBytes === 4 ? 2 : 8);
  const outside: Buffer[] = [];
  let end = at + count.length + fields.length * (4 + 2 * wordBytes) + wordBytes;
  const entries = fields.flatMap(([tag, type, values]) => {
    const size = FIELD_BYTES[FIELD_TYPES[type]] ?? 1;
    const bytes = integers(values, type === "rational" ? 4 : size);
    const start = [integers([TAGS[tag], FIELD_TYPES[type]], 2), integers([bytes.length / size], wordBytes)];
    if (bytes.length <= wordBytes) return [...start, Buffer.concat([bytes], wordBytes)];
    const pointer = integers([end], wordBytes);
    const padded = Buffer.concat([bytes], bytes.length + (bytes.length % 2));
    outside.push(padded);
    end += padded.length;
    return [...start, pointer];
  });
  return Buffer.concat([count, ...entries, integers([isLast ? 0 : end], wordBytes), ...outside]);
}

/** Uncompressed, a page per slice, and BigTIFF where it has to be. All voxels come first, as ImageJ expects. */
export const tiffWriter: VolumeWriter = {
  extensions: [".tif", ".tiff"],
  async *encode(source, parts) {
    const [width, height, depth] = source.box.size;
    const pageBytes = width * height * source.channels * dtypeBytes(source.dtype);
    const directoryBytes = encodeDirectory(fieldsOf(source, 8, 0, 0), 8, 0, true).length;
    const wordBytes = 16 + depth * (pageBytes + directoryBytes) < 2 ** 32 ? 4 : 8;
    const [dataAt, padding] = [2 * wordBytes, (depth * pageBytes) % 2];
    let at = dataAt + depth * pageBytes + padding;
    yield Buffer.concat([
      Buffer.from("II"),
      integers(wordBytes === 4 ? [42] : [43, 8, 0], 2),
      integers([at], wordBytes),
    ]);
    for await (const { data } of parts()) yield bytesOf(data);
    yield new Uint8Array(padding);
    for (let z = 0; z < depth; z++) {
      const directory = encodeDirectory(
        fieldsOf(source, wordBytes, dataAt + z * pageBytes, pageBytes),
        wordBytes,
        at,
        z === depth - 1,
      );
      at += directory.length;
      yield directory;
    }
  },
};
