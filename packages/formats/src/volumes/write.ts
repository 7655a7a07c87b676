import { basename, dirname } from "node:path";
import { add, bytesOf, dtypeBytes, product, tileBox, type Vec3, type Voxels } from "@lamella/geometry";
import { FormatError } from "../errors";
import { niftiWriter } from "../nifti/write";
import { npyWriter } from "../npy/write";
import { pngWriter } from "../png/write";
import { openStore } from "../stores";
import { tiffWriter } from "../tiff/write";
import type { VolumeWriter, VoxelSource } from "./volume";

const rawWriter: VolumeWriter = {
  extensions: [".raw"],
  async *encode(_source, parts) {
    for await (const { data } of parts()) yield bytesOf(data);
  },
};

const WRITERS: readonly VolumeWriter[] = [rawWriter, tiffWriter, npyWriter, niftiWriter, pngWriter];

export const VOLUME_EXTENSIONS: readonly string[] = WRITERS.flatMap(({ extensions }) => extensions);

const PART_BYTES = 128 * 2 ** 20;
/** Stored chunks are usually this deep, so deeper parts would save no decoding. */
const PART_DEPTH = 32;
const MAX_FILE_BYTES = 2 ** 42;

/** Streams `source` into a file, whose extension chooses the format. The file appears whole or not at all. */
export async function writeVolume(
  path: string,
  source: VoxelSource,
  onProgress?: (fraction: number) => void,
): Promise<void> {
  const writer = WRITERS.find(({ extensions }) =>
    extensions.some((extension) => path.toLowerCase().endsWith(extension)),
  );
  if (!writer) throw new FormatError(`${path} is of no known kind: end it with ${VOLUME_EXTENSIONS.join(", ")}`);
  const { topLeft, size } = source.box;
  const rowBytes = size[0] * source.channels * dtypeBytes(source.dtype);
  if (rowBytes > PART_BYTES || rowBytes * size[1] * size[2] > MAX_FILE_BYTES) {
    throw new FormatError(
      `A box of ${size.join(" × ")} voxels is too large for one file: the limit is 4 TiB, and 128 MiB a row`,
    );
  }
  const rows = Math.floor(PART_BYTES / rowBytes);
  const partShape: Vec3 = [
    size[0],
    Math.min(rows, size[1]),
    Math.max(1, Math.min(PART_DEPTH, Math.floor(rows / size[1]))),
  ];

  async function* parts(): AsyncGenerator<Voxels> {
    let done = 0;
    for (const part of tileBox({ topLeft: [0, 0, 0], size }, partShape)) {
      yield await source.read({ topLeft: add(topLeft, part.topLeft), size: part.size });
      done += product(part.size);
      onProgress?.(done / product(size));
    }
  }
  await openStore(dirname(path)).update(basename(path), () => writer.encode(source, parts));
}
