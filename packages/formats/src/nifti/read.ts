import { DTYPES, type LengthUnit } from "@lamella/geometry";
import { type ForwardBytes, type Raster, rasterImage, usingBytes, voxelSizeFrom } from "../volumes/raster";
import type { ImageReader } from "../volumes/volume";
import { COMPOUND_DATATYPES, DATATYPES } from "./datatypes";

const HEADER_BYTES = { nifti1: 348, nifti2: 540 };

/** By the low bits of `xyzt_units`. Tools take an unstated unit for millimetres. */
const UNITS: readonly LengthUnit[] = ["millimeter", "meter", "millimeter", "micrometer"];

interface Fields {
  readonly magic: string;
  readonly dim: readonly number[];
  readonly datatype: number;
  readonly pixdim: readonly number[];
  readonly voxOffset: number;
  readonly units: number;
}

const eight = (read: (index: number) => number): number[] => Array.from({ length: 8 }, (_, index) => read(index));

/** The offsets are those of nifti1.h and nifti2.h. */
function fieldsOf(header: Buffer, little: boolean): Fields {
  const view = new DataView(header.buffer, header.byteOffset, header.length);
  if (header.length === HEADER_BYTES.nifti1) {
    return {
      magic: header.toString("latin1", 344, 347),
      dim: eight((index) => view.getInt16(40 + 2 * index, little)),
      datatype: view.getInt16(70, little),
      pixdim: eight((index) => view.getFloat32(76 + 4 * index, little)),
      voxOffset: view.getFloat32(108, little),
      units: header[123],
    };
  }
  return {
    magic: header.toString("latin1", 4, 7),
    dim: eight((index) => Number(view.getBigInt64(16 + 8 * index, little))),
    datatype: view.getInt16(12, little),
    pixdim: eight((index) => view.getFloat64(104 + 8 * index, little)),
    voxOffset: Number(view.getBigInt64(168, little)),
    units: view.getInt32(500, little),
  };
}

async function readHeader(bytes: ForwardBytes): Promise<Raster> {
  const start = Buffer.from(await bytes.read(0, 4));
  const lengths = Object.values(HEADER_BYTES);
  const littleEndian = lengths.includes(start.readInt32LE());
  const length = littleEndian ? start.readInt32LE() : start.readInt32BE();
  if (!lengths.includes(length)) throw new Error("it is not a NIfTI file");
  const header = Buffer.concat([start, await bytes.read(4, length - 4)]);
  const { magic, dim, datatype, pixdim, voxOffset, units } = fieldsOf(header, littleEndian);
  if (!/^n\+[12]$/.test(magic)) throw new Error("its voxels lie in a separate .img file: save it as one .nii file");
  const [rank] = dim;
  if (rank < 1 || rank > 7) throw new Error(`its header gives ${rank} dimensions`);
  const plain = DTYPES.find((dtype) => DATATYPES[dtype] === datatype);
  const [dtype, samples] = plain ? [plain, 1] : (COMPOUND_DATATYPES.get(datatype) ?? []);
  if (!dtype || !samples) throw new Error(`its data type, number ${datatype}, is not supported`);
  const [x, y, z, ...beyond] = dim.slice(1).map((extent, axis) => (axis < rank ? extent : 1));
  return {
    // Some writers leave the offset at 0, which means straight after the header and its four extension bytes.
    offset: Math.max(voxOffset, length + 4),
    size: [x, y, z],
    dtype,
    samples,
    frames: beyond.reduce((count, extent) => count * Math.max(0, extent), 1),
    littleEndian,
    voxelSize: voxelSizeFrom(
      [pixdim[1], pixdim[2], rank < 3 ? pixdim[3] || 1 : pixdim[3]],
      UNITS[units & 7] ?? UNITS[0],
    ),
  };
}

/** NIfTI 1 and 2: the stored values in the file's own order. Dimensions beyond the third are channels. */
export const niftiReader: ImageReader = {
  extensions: [".nii", ".nii.gz"],
  open: async (path) => rasterImage(path, await usingBytes(path, readHeader)),
};
