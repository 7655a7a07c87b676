import { type Box, boxEnd, DTYPES, intersectBoxes, isEmptyBox, tileBox, type Voxels } from "@lamella/geometry";
import type { VoxelType } from "../properties/layer-fields";
import { readRanges } from "../stores/ranges";
import type { StoredFile } from "../stores/store";
import { copyVoxels } from "../volumes/copy";
import { decompressorFor, UNCOMPRESSED } from "./decompress";
import type { Directory } from "./directories";
import { decodeRows, type RowFormat, rowBytesOf } from "./samples";

const MAX_SEGMENT_BYTES = 2 ** 31;
const SEPARATE_PLANES = 2;
const YCBCR = 6;

export interface PageFormat extends VoxelType {
  readonly width: number;
  readonly height: number;
  readonly bits: number;
}

export async function pageFormat(page: Directory): Promise<PageFormat> {
  const [bits = 1, ...otherBits] = await page.numbers("bitsPerSample");
  const kind = ["uint", "int", "float"][(await page.number("sampleFormat", 1)) - 1] ?? "unknown";
  const dtype = DTYPES.find((known) => known === `${kind}${[1, 2, 4].includes(bits) ? 8 : bits}`);
  if (!dtype || otherBits.some((other) => other !== bits))
    throw new Error(`its samples, ${bits}-bit ${kind}, are not supported`);
  const [width, height] = [await page.number("width", 0), await page.number("height", 0)];
  const channels = await page.number("samplesPerPixel", 1);
  if (width * height * channels === 0) throw new Error("a page has no pixels");
  return { width, height, bits, dtype, channels };
}

/** Where a page goes in the target. */
export interface Placement {
  readonly z: number;
  readonly channel: number;
  /** Added to the page's offsets, for a stack that has one table of tags for all of its pages. */
  readonly shift: number;
}

/** Decodes the strips or tiles that `target` touches. False if they are of a kind that is left to libvips. */
export async function readPage(
  file: StoredFile,
  page: Directory,
  target: Voxels,
  { z, channel, shift }: Placement,
): Promise<boolean> {
  const { width, height, bits, dtype, channels } = await pageFormat(page);
  const compression = await page.number("compression", UNCOMPRESSED);
  const decompress = await decompressorFor(compression);
  if (!decompress || (await page.number("photometric", 1)) === YCBCR) return false;

  const tileWidth = await page.number("tileWidth", 0);
  const segmentHeight = tileWidth
    ? await page.number("tileHeight", 0)
    : Math.min(height, (await page.number("rowsPerStrip", 0)) || height);
  if (segmentHeight === 0) throw new Error("its tiles have no height");
  const offsets = await page.numbers(tileWidth ? "tileOffsets" : "stripOffsets");
  const lengths = await page.numbers(tileWidth ? "tileByteCounts" : "stripByteCounts");
  const planes = (await page.number("planarConfiguration", 1)) === SEPARATE_PLANES ? channels : 1;
  const format: RowFormat = {
    dtype,
    bits,
    samples: channels / planes,
    width: tileWidth || width,
    predictor: await page.number("predictor", 1),
    littleEndian: page.header.littleEndian,
  };
  const rowBytes = rowBytesOf(format);
  const [across, down] = [Math.ceil(width / format.width), Math.ceil(height / segmentHeight)];
  if (offsets.length < across * down * planes) throw new Error("a page lacks some of its strips or tiles");
  const wanted = intersectBoxes({ topLeft: [0, 0, z], size: [width, height, 1] }, target.box);
  if (isEmptyBox(wanted)) return true;

  const segments = [...tileBox(wanted, [format.width, segmentHeight, 1])].flatMap((part) => {
    const [column, row] = [Math.floor(part.topLeft[0] / format.width), Math.floor(part.topLeft[1] / segmentHeight)];
    // Of an uncompressed strip, which may be the whole page, only the rows that are wanted are read.
    const skipped = compression === UNCOMPRESSED ? part.topLeft[1] - row * segmentHeight : 0;
    const top = row * segmentHeight + skipped;
    const box: Box = { topLeft: [column * format.width, top, z], size: [format.width, boxEnd(part)[1] - top, 1] };
    return Array.from({ length: planes }, (_, plane) => {
      const index = (plane * down + row) * across + column;
      const length = compression === UNCOMPRESSED && lengths[index] !== 0 ? box.size[1] * rowBytes : lengths[index];
      if (length === undefined) throw new Error("a page lacks the lengths of its strips or tiles");
      return { offset: offsets[index] + shift + skipped * rowBytes, length, box, part, plane };
    });
  });
  if (compression !== UNCOMPRESSED && segmentHeight * rowBytes > MAX_SEGMENT_BYTES) {
    throw new Error("a strip or tile is larger than the limit of 2 GiB");
  }
  // A length of 0 marks a tile of a sparse file, which is all zeros.
  for await (const batch of readRanges(
    file,
    segments.filter(({ length }) => length > 0),
  )) {
    for (const [{ box, part, plane }, stored] of batch) {
      const bytes = decompress(stored, segmentHeight * rowBytes);
      if (bytes.length < box.size[1] * rowBytes) throw new Error("a strip or tile is cut short");
      // Copied, since several tiles may share the bytes that decoding changes.
      const data = decodeRows(new Uint8Array(bytes.subarray(0, box.size[1] * rowBytes)), format);
      copyVoxels({ box, dtype, channels: format.samples, data }, target, channel + plane, part);
    }
  }
  return true;
}
