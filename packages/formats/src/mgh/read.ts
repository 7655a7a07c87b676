import type { Dtype } from "@lamella/geometry";
import { rasterImage, usingBytes, voxelSizeFrom } from "../volumes/raster";
import type { ImageReader } from "../volumes/volume";

const HEADER_BYTES = 284;
const DTYPES: Readonly<Record<number, Dtype | undefined>> = {
  0: "uint8",
  1: "int32",
  3: "float32",
  4: "int16",
  10: "uint16",
};

/** FreeSurfer's format, all big-endian: the stored values in the file's own order. Frames are channels. */
export const mghReader: ImageReader = {
  extensions: [".mgh", ".mgz", ".mgh.gz"],
  async open(path) {
    const header = Buffer.from(await usingBytes(path, (bytes) => bytes.read(0, HEADER_BYTES)));
    const [version, width, height, depth, frames, type] = [0, 4, 8, 12, 16, 20].map((at) => header.readInt32BE(at));
    // Newer FreeSurfer keeps the file's purpose in the bytes above the version.
    if ((version & 0xff) !== 1) throw new Error("it is not an MGH file");
    const dtype = DTYPES[type];
    if (!dtype) throw new Error(`its data type, number ${type}, is not supported`);
    const hasGeometry = header.readInt16BE(28) > 0;
    const spacing = hasGeometry ? [30, 34, 38].map((at) => header.readFloatBE(at)) : [1, 1, 1];
    return rasterImage(path, {
      offset: HEADER_BYTES,
      size: [width, height, depth],
      dtype,
      samples: 1,
      frames,
      littleEndian: false,
      voxelSize: voxelSizeFrom(spacing, "millimeter"),
    });
  },
};
