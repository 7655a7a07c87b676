import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import { allocateVoxels, type Box, boxEnd, type Voxels } from "@lamella/geometry";
import { dicomReader } from "../dicom/read";
import { FormatError } from "../errors";
import { jpegReader } from "../jpeg/read";
import { mghReader } from "../mgh/read";
import { niftiReader } from "../nifti/read";
import { pngReader } from "../png/read";
import { tiffReader } from "../tiff/read";
import { naming } from "./naming";
import { listStack, readerFor, type StackFiles } from "./stack-files";
import type { ImageFile, ImageReader, Volume, VolumeOptions } from "./volume";

const READERS: readonly ImageReader[] = [tiffReader, pngReader, jpegReader, niftiReader, mghReader, dicomReader];

async function filesAt(path: string): Promise<StackFiles> {
  if ((await naming(path, stat(path))).isDirectory()) return listStack(path, READERS);
  const reader = await readerFor(path, READERS);
  if (reader) return { reader, paths: [path], notices: [] };
  throw new FormatError(
    `${path} is of no known kind: use ${READERS.flatMap(({ extensions }) => extensions).join(", ")}`,
  );
}

const describe = ({ size, dtype, channels, timePoints = 1 }: ImageFile): string =>
  `${size[0]} × ${size[1]} pixels of ${channels > 1 ? `${channels} × ` : ""}${dtype}${timePoints > 1 ? ` at ${timePoints} time points` : ""}`;

/** Opens an image file, or a folder whose images are stacked along z in the order of their numbers. */
export async function openVolume(path: string, options: VolumeOptions = {}): Promise<Volume> {
  const { reader, paths, notices, voxelSize: ofStack } = await filesAt(path);
  const version = createHash("sha256");
  const files: { path: string; image: ImageFile; z: number }[] = [];
  let depth = 0;
  for (const file of paths) {
    const stats = await naming(file, stat(file));
    if (!stats.isFile()) throw new FormatError(`${file} is not a regular file`);
    version.update(`${file} ${stats.size} ${stats.mtimeMs}\n`);
    const image = await naming(file, reader.open(file, options));
    const [first] = files;
    if (first && describe(image) !== describe(first.image)) {
      throw new FormatError(
        `${file} has ${describe(image)}, but ${first.path} has ${describe(first.image)}: all slices must match`,
      );
    }
    files.push({ path: file, image, z: depth });
    depth += image.size[2];
  }
  const { size, dtype, channels, timePoints = 1 } = files[0].image;
  const voxelSize = ofStack ?? files[0].image.voxelSize;

  async function read(box: Box, time = 0): Promise<Voxels> {
    const target = allocateVoxels(box, dtype, channels);
    for (const { path: file, image, z } of files) {
      if (z < boxEnd(box)[2] && z + image.size[2] > box.topLeft[2]) await naming(file, image.readInto(target, z, time));
    }
    return target;
  }
  const box: Box = { topLeft: [0, 0, 0], size: [size[0], size[1], depth] };
  return { box, dtype, channels, timePoints, voxelSize, version: version.digest("hex"), notices, read };
}
