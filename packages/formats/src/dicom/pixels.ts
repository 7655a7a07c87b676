import { allocateVoxels, bytesOf, dtypeBytes, type VoxelArray, valuesOf } from "@lamella/geometry";
import dicomParser from "dicom-parser";
import { Decoder } from "jpeg-lossless-decoder-js";
import { swapBytes } from "../arrays/block";
import { packBits } from "../tiff/decompress";
import { decodeInto } from "../volumes/sharp";
import { type DicomImage, PIXEL_DATA } from "./header";

/** Gives one frame's little-endian bytes, samples fastest. */
type FrameDecoder = (image: DicomImage, frame: number) => Uint8Array | Promise<Uint8Array>;

const frameBytes = ({ width, height, samples, dtype }: DicomImage): number =>
  width * height * samples * dtypeBytes(dtype);

/** Interleaves planes, of which each gives `width` bytes to every pixel in turn. */
function interleave(planes: readonly Uint8Array[], width: number): Uint8Array {
  const bytes = new Uint8Array(planes.length * planes[0].length);
  for (const [index, plane] of planes.entries()) {
    for (let at = 0; at < plane.length; at++) {
      const within = at % width;
      bytes[(at - within) * planes.length + index * width + within] = plane[at];
    }
  }
  return bytes;
}

function plainFrame(image: DicomImage, frame: number): Uint8Array {
  const { dataSet, samples, isPlanar, dtype } = image;
  const { dataOffset, length: stored } = dataSet.elements[PIXEL_DATA];
  const length = frameBytes(image);
  const all = dataSet.byteArray.subarray(dataOffset, dataOffset + stored);
  const bytes = new Uint8Array(all.subarray(frame * length, (frame + 1) * length));
  if (!isPlanar || samples === 1 || bytes.length < length) return bytes;
  const planes = Array.from({ length: samples }, (_, index) =>
    bytes.subarray((index * length) / samples, ((index + 1) * length) / samples),
  );
  return interleave(planes, dtypeBytes(dtype));
}

function bigEndianFrame(image: DicomImage, frame: number): Uint8Array {
  const bytes = plainFrame(image, frame);
  if (bytes.length === frameBytes(image)) swapBytes(bytes, dtypeBytes(image.dtype));
  return bytes;
}

function packedFrame({ dataSet, frames }: DicomImage, frame: number): Uint8Array {
  const element = dataSet.elements[PIXEL_DATA];
  const fragments = element.fragments?.length ?? 0;
  if (frames === 1) return dicomParser.readEncapsulatedPixelDataFromFragments(dataSet, element, 0, fragments);
  if (fragments === frames) return dicomParser.readEncapsulatedPixelDataFromFragments(dataSet, element, frame);
  const table = element.basicOffsetTable?.length ? undefined : dicomParser.createJPEGBasicOffsetTable(dataSet, element);
  return dicomParser.readEncapsulatedImageFrame(dataSet, element, frame, table);
}

/** One PackBits segment for each byte of each sample, the highest byte first. */
function runLengthFrame(image: DicomImage, frame: number): Uint8Array {
  const packed = Buffer.from(packedFrame(image, frame));
  const [width, pixels] = [dtypeBytes(image.dtype), image.width * image.height];
  const count = packed.readUInt32LE(0);
  if (count !== width * image.samples) throw new Error(`a frame has ${count} segments, not ${width * image.samples}`);
  const startOf = (index: number): number => (index < count ? packed.readUInt32LE(4 + 4 * index) : packed.length);
  const segments = Array.from({ length: count }, (_, index) =>
    packBits(packed.subarray(startOf(index), startOf(index + 1)), pixels),
  );
  if (segments.some((segment) => segment.length < pixels)) throw new Error("a frame is cut short");
  const bytes = interleave(segments, 1);
  swapBytes(bytes, width);
  return bytes;
}

function losslessJpegFrame(image: DicomImage, frame: number): Uint8Array {
  const packed = new Uint8Array(packedFrame(image, frame));
  // The decoder fills what is missing with zeros, and says nothing.
  if (!Buffer.from(packed.subarray(-4)).includes("ffd9", 0, "hex")) throw new Error("a frame is cut short");
  return bytesOf(new Decoder().decode(packed.buffer, 0, packed.length, dtypeBytes(image.dtype)));
}

async function baselineJpegFrame(image: DicomImage, frame: number): Promise<Uint8Array> {
  const target = allocateVoxels({ topLeft: [0, 0, 0], size: [image.width, image.height, 1] }, "uint8", image.samples);
  await decodeInto(Buffer.from(packedFrame(image, frame)), target.box, target);
  return bytesOf(target.data);
}

/** By transfer syntax, after 1.2.840.10008.1.2. */
const DECODERS: ReadonlyMap<string, FrameDecoder> = new Map<string, FrameDecoder>([
  ["", plainFrame],
  [".1", plainFrame],
  [".1.99", plainFrame],
  [".2", bigEndianFrame],
  [".5", runLengthFrame],
  [".4.50", baselineJpegFrame],
  [".4.57", losslessJpegFrame],
  [".4.70", losslessJpegFrame],
]);

export function decoderFor({ transferSyntax }: DicomImage): FrameDecoder {
  const decoder = DECODERS.get(transferSyntax.replace(/^1\.2\.840\.10008\.1\.2/, ""));
  if (decoder) return decoder;
  throw new Error(
    `its compression (transfer syntax ${transferSyntax}) is not supported: unpack it first, as with gdcmconv --raw`,
  );
}

/** A frame's stored values, neither rescaled nor windowed. */
export async function readFrame(image: DicomImage, frame: number): Promise<VoxelArray> {
  const { dtype, bitsStored } = image;
  const bytes = await decoderFor(image)(image, frame);
  if (bytes.length !== frameBytes(image))
    throw new Error(`frame ${frame + 1} has ${bytes.length} bytes, not ${frameBytes(image)}`);
  const values = valuesOf(dtype, bytes);
  if (bitsStored >= 8 * dtypeBytes(dtype) || values instanceof BigInt64Array || values instanceof BigUint64Array)
    return values;
  // The bits above those stored may hold anything, and a signed value's sign is its highest stored bit.
  const spare = 32 - bitsStored;
  const isSigned = dtype.startsWith("int");
  for (let at = 0; at < values.length; at++)
    values[at] = isSigned ? (values[at] << spare) >> spare : (values[at] << spare) >>> spare;
  return values;
}
