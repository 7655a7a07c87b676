import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import { allocateVoxels, type Box, boxEnd, type Voxels } from "@lamella/geometry";
import { codeOf, FormatError, messageOf } from "../errors";
import { pngReader } from "../png/read";
import { tiffReader } from "../tiff/read";
import { listStack, readerFor, type StackFiles } from "./stack-files";
import type { ImageFile, ImageReader, Volume, VolumeOptions } from "./volume";

const READERS: readonly ImageReader[] = [tiffReader, pngReader];

/** Whatever a reader throws is about its file, unless it is the system's failure, which may pass. */
async function naming<T>(path: string, reading: Promise<T>): Promise<T> {
  try {
    return await reading;
  } catch (cause) {
    if (cause instanceof FormatError) throw cause;
    if (codeOf(cause) === "ENOENT") throw new FormatError(`${path} does not exist`, { cause });
    if (cause instanceof Error && "syscall" in cause) throw cause;
    throw new FormatError(`${path} cannot be read: ${messageOf(cause).trim().split("\n")[0]}`, { cause });
  }
}

async function filesAt(path: string): Promise<StackFiles> {
  if ((await naming(path, stat(path))).isDirectory()) return listStack(path, READERS);
  const reader = readerFor(path, READERS);
  if (reader) return { reader, paths: [path], notices: [] };
  throw new FormatError(
    `${path} is of no known kind: use ${READERS.flatMap(({ extensions }) => extensions).join(", ")}`,
  );
}

const describe = ({ size, dtype, channels }: ImageFile): string =>
  `${size[0]} × ${size[1]} pixels of ${channels > 1 ? `${channels} × ` : ""}${dtype}`;

/** Opens an image file, or a folder whose images are stacked along z in the order of their numbers. */
export async function openVolume(path: string, options: VolumeOptions = {}): Promise<Volume> {
  const { reader, paths, notices } = await filesAt(path);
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
  const { size, dtype, channels, voxelSize } = files[0].image;

  async function read(box: Box): Promise<Voxels> {
    const target = allocateVoxels(box, dtype, channels);
    for (const { path: file, image, z } of files) {
      if (z < boxEnd(box)[2] && z + image.size[2] > box.topLeft[2]) await naming(file, image.readInto(target, z));
    }
    return target;
  }
  const box: Box = { topLeft: [0, 0, 0], size: [size[0], size[1], depth] };
  return { box, dtype, channels, voxelSize, version: version.digest("hex"), notices, read };
}
