import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { allocateVoxels, bytesOf, dtypeBytes, nanometersPer, scale } from "@lamella/geometry";
import { FormatError } from "../errors";
import { copyVoxels } from "../volumes/copy";
import type { VolumeWriter, VoxelSource } from "../volumes/volume";
import { DATATYPES } from "./datatypes";

const HEADER_BYTES = 348;
const DATA_AT = 352;
const MAX_EXTENT = 32767;
const MILLIMETERS = 2;

/** The offsets are those of nifti1.h. The affine places the box where it lies in its layer. */
function header({ box, dtype, channels, voxelSize }: Omit<VoxelSource, "read">): Buffer {
  if (Math.max(...box.size) > MAX_EXTENT)
    throw new FormatError(`NIfTI holds at most ${MAX_EXTENT} voxels along an axis`);
  const spacing = voxelSize ? scale(voxelSize.factor, nanometersPer(voxelSize.unit) / 1e6) : [1, 1, 1];
  const bytes = Buffer.alloc(DATA_AT);
  bytes.writeInt32LE(HEADER_BYTES, 0);
  for (const [i, extent] of [channels > 1 ? 4 : 3, ...box.size, channels, 1, 1, 1].entries())
    bytes.writeInt16LE(extent, 40 + 2 * i);
  bytes.writeInt16LE(DATATYPES[dtype], 70);
  bytes.writeInt16LE(dtypeBytes(dtype) * 8, 72);
  for (const [i, length] of [1, ...spacing, 1, 1, 1, 1].entries()) bytes.writeFloatLE(length, 76 + 4 * i);
  bytes.writeFloatLE(DATA_AT, 108);
  bytes.writeUInt8(voxelSize ? MILLIMETERS : 0, 123);
  bytes.writeInt16LE(1, 254);
  for (const [axis, length] of spacing.entries()) {
    bytes.writeFloatLE(length, 280 + 16 * axis + 4 * axis);
    bytes.writeFloatLE(length * box.topLeft[axis], 280 + 16 * axis + 12);
  }
  bytes.write("n+1\0", 344, "latin1");
  return bytes;
}

/** NIfTI-1. Channels are its fourth dimension, the slowest, so the source is read once for each. */
export const niftiWriter: VolumeWriter = {
  extensions: [".nii.gz"],
  encode(source, parts) {
    async function* uncompressed(): AsyncGenerator<Uint8Array> {
      yield header(source);
      for (let channel = 0; channel < source.channels; channel++) {
        for await (const part of parts()) {
          const single = allocateVoxels(part.box, part.dtype);
          copyVoxels(part, single, -channel);
          yield bytesOf(single.data);
        }
      }
    }
    // A failure reaches the reader of the last stream.
    return pipeline(Readable.from(uncompressed(), { objectMode: false }), createGzip({ level: 1 }), () => {});
  },
};
