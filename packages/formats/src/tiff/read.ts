import { boxEnd, type Voxels } from "@lamella/geometry";
import { usingFile } from "../stores/file/read";
import type { StoredFile } from "../stores/store";
import { decodeInto } from "../volumes/sharp";
import type { ImageFile, ImageReader } from "../volumes/volume";
import { UNCOMPRESSED } from "./decompress";
import { describeStack } from "./description";
import { Directory, readHeader } from "./directories";
import { type PageFormat, pageFormat, readPage } from "./page";

// TIFF is read here and not by a library, because none for Node reads 64-bit integers, which segment ids are.

/** Bits of the subfile type that mark a thumbnail, a pyramid level or a mask. */
const NOT_A_SLICE = 0b101;

const describe = ({ width, height, channels, dtype }: PageFormat): string =>
  `${width} × ${height} pixels of ${channels > 1 ? `${channels} × ` : ""}${dtype}`;

async function open(path: string, file: StoredFile): Promise<ImageFile> {
  const header = await readHeader(file);
  const pages: { offset: number; number: number }[] = [];
  let first: { directory: Directory; format: PageFormat } | undefined;
  let number = 0;
  for await (const directory of Directory.all(file, header)) {
    if (((await directory.number("subfileType", 0)) & NOT_A_SLICE) === 0) {
      const format = await pageFormat(directory);
      first ??= { directory, format };
      if (describe(format) !== describe(first.format)) {
        throw new Error(`page ${number + 1} has ${describe(format)}, but the first has ${describe(first.format)}`);
      }
      pages.push({ offset: directory.offset, number });
    }
    number++;
  }
  if (!first) throw new Error("it has no pages");

  const { width, height, dtype, bits, channels: samples } = first.format;
  const stack = await describeStack(first.directory, samples);
  const pageBytes = (width * height * samples * bits) / 8;
  const tagless = pages.length === 1 && (await first.directory.number("compression", UNCOMPRESSED)) === UNCOMPRESSED;
  // A slice that was split off a stack may keep the stack's description.
  const count = tagless && stack?.images && file.size >= 2 * pageBytes + 8 ? stack.images : pages.length;
  const pagesPerSlice = count === 1 ? 1 : (stack?.channels ?? 1);
  // Time points of one slice stand for slices, and one time point that was split off is a plain stack.
  const isSeries = stack && stack.slices > 1 && count > pagesPerSlice * stack.slices;
  const timePoints = isSeries ? stack.timePoints : 1;
  const depth = count / pagesPerSlice / timePoints;
  if (!Number.isInteger(depth) || depth < 1 || (timePoints > 1 && depth !== stack?.slices)) {
    const series = timePoints > 1 ? ` of ${stack?.slices} slices at ${timePoints} time points` : "";
    throw new Error(`its ${count} pages do not divide into ${pagesPerSlice} channels${series}`);
  }
  const stated = stack?.order ?? "CZT";
  const order = stack?.slices === 1 ? stated.replace("Z", "").replace("T", "Z") : stated;
  const extents: Record<string, number> = { C: pagesPerSlice, Z: depth, T: timePoints };
  const pageAt = (position: Record<string, number>): number =>
    [...order].reduceRight((index, axis) => index * extents[axis] + position[axis], 0);

  async function readSlices(opened: StoredFile, target: Voxels, firstZ: number, time: number): Promise<void> {
    const end = Math.min(depth, boxEnd(target.box)[2] - firstZ);
    for (let slice = Math.max(0, target.box.topLeft[2] - firstZ); slice < end; slice++) {
      for (let channel = 0; channel < pagesPerSlice; channel++) {
        const index = pageAt({ C: channel, Z: slice, T: time });
        const page = pages[index] ?? pages[0];
        const directory = await Directory.read(opened, header, page.offset);
        const placement = {
          z: firstZ + slice,
          channel: channel * samples,
          shift: pages[index] ? 0 : index * pageBytes,
        };
        if (await readPage(opened, directory, target, placement)) continue;
        if (dtype !== "uint8" || pagesPerSlice > 1) {
          throw new Error(`its compression, number ${await directory.number("compression", 0)}, is not supported`);
        }
        await decodeInto(path, { topLeft: [0, 0, placement.z], size: [width, height, 1] }, target, page.number);
      }
    }
  }
  return {
    size: [width, height, depth],
    timePoints,
    dtype,
    channels: samples * pagesPerSlice,
    voxelSize: stack?.voxelSize,
    readInto: (target, z, time) => usingFile(path, (opened) => readSlices(opened, target, z, time)),
  };
}

export const tiffReader: ImageReader = {
  extensions: [".tif", ".tiff", ".btf", ".tf8"],
  open: (path) => usingFile(path, (file) => open(path, file)),
};
