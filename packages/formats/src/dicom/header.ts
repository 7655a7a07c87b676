import { readFile } from "node:fs/promises";
import { inflateRawSync } from "node:zlib";
import { DTYPES, type Dtype } from "@lamella/geometry";
import dicomParser, { type DataSet } from "dicom-parser";

const MAX_INFLATED_BYTES = 2 ** 31 - 1;
const IMPLICIT_LITTLE_ENDIAN = "1.2.840.10008.1.2";

/** What one DICOM file says of its pixels. Lengths are in millimetres. */
export interface DicomImage {
  readonly dataSet: DataSet;
  readonly transferSyntax: string;
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  readonly samples: number;
  readonly dtype: Dtype;
  readonly bitsStored: number;
  /** Each sample has a plane of its own. */
  readonly isPlanar: boolean;
  /** Along x, y and z; NaN where the file does not say. */
  readonly spacing: readonly number[];
}

export const hasDicomMagic = (start: Uint8Array): boolean =>
  Buffer.from(start.subarray(128, 132)).toString("latin1") === "DICM";

export const numbersOf = (dataSet: DataSet | undefined, tag: string): number[] =>
  dataSet?.string(tag)?.split("\\").map(Number) ?? [];

const firstItem = (dataSet: DataSet | undefined, tag: string): DataSet | undefined =>
  dataSet?.elements[tag]?.items?.[0]?.dataSet;

export async function parseDicomFile(path: string): Promise<DataSet> {
  const bytes = await readFile(path);
  const inflater = (all: Uint8Array, at: number): Uint8Array =>
    Buffer.concat([all.subarray(0, at), inflateRawSync(all.subarray(at), { maxOutputLength: MAX_INFLATED_BYTES })]);
  try {
    // The oldest files have neither the magic nor a stated syntax.
    return dicomParser.parseDicom(bytes, {
      inflater,
      TransferSyntaxUID: hasDicomMagic(bytes) ? undefined : IMPLICIT_LITTLE_ENDIAN,
    });
  } catch (thrown) {
    // The parser throws strings, and objects that hold one.
    const cause = typeof thrown === "object" && thrown && "exception" in thrown ? thrown.exception : thrown;
    throw new Error(`it is not DICOM, or is cut short (${String(cause).replace(/^.*: /, "")})`);
  }
}

export const PIXEL_DATA = "x7fe00010";

export function describeImage(dataSet: DataSet): DicomImage {
  const [width, height, bits] = ["x00280011", "x00280010", "x00280100"].map((tag) => dataSet.uint16(tag));
  if (!width || !height || !bits || !dataSet.elements[PIXEL_DATA]) throw new Error("it holds no image");
  const dtype = DTYPES.find((name) => name === `${dataSet.uint16("x00280103") ? "" : "u"}int${bits}`);
  if (!dtype) throw new Error(`its pixels of ${bits} bits are not supported`);
  // Files of many frames keep their measures in a group that all frames share.
  const measures = firstItem(firstItem(dataSet, "x52009229"), "x00289110") ?? dataSet;
  const [betweenRows, betweenColumns] = numbersOf(measures, "x00280030");
  const [betweenSlices] = [...numbersOf(measures, "x00180088"), ...numbersOf(measures, "x00180050")].filter(Boolean);
  return {
    dataSet,
    transferSyntax: dataSet.string("x00020010") ?? IMPLICIT_LITTLE_ENDIAN,
    width,
    height,
    frames: dataSet.intString("x00280008") || 1,
    samples: dataSet.uint16("x00280002") || 1,
    dtype,
    bitsStored: dataSet.uint16("x00280101") || bits,
    isPlanar: dataSet.uint16("x00280006") === 1,
    spacing: [betweenColumns, betweenRows, betweenSlices].map(Number),
  };
}
