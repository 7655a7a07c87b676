import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import {
  type Dtype,
  dtypeBytes,
  intersectBoxes,
  isEmptyBox,
  type Vec3,
  type Voxels,
  valuesOf,
} from "@lamella/geometry";
import { swapBytes } from "../arrays/block";
import { usingFile } from "../stores/file/read";
import { copyVoxels } from "./copy";
import type { ImageFile, VoxelSize } from "./volume";

/** A file's bytes, unpacked if it is gzipped. Each read must start at or after the end of the one before. */
export interface ForwardBytes {
  read(offset: number, length: number): Promise<Uint8Array>;
  /** Reads to the end of a gzipped file, where its checksum is. */
  verify(): Promise<void>;
}

async function usingGzipped<T>(path: string, use: (bytes: ForwardBytes) => Promise<T>): Promise<T> {
  // A failure reaches the reader of the last stream.
  const stream = pipeline(createReadStream(path), createGunzip({ chunkSize: 1 << 18 }), () => {});
  const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
  let chunk: Uint8Array = new Uint8Array(0);
  let chunkStart = 0;
  const advance = async (): Promise<boolean> => {
    const next = await chunks.next();
    chunkStart += chunk.length;
    chunk = next.done ? new Uint8Array(0) : next.value;
    return !next.done;
  };
  return use({
    async read(offset, length) {
      const parts: Uint8Array[] = [];
      for (;;) {
        parts.push(chunk.subarray(Math.max(0, offset - chunkStart), offset + length - chunkStart));
        if (chunkStart + chunk.length >= offset + length) return Buffer.concat(parts);
        if (parts.at(-1)?.length === 0) parts.pop();
        if (!(await advance()))
          throw new Error(`it unpacks to ${chunkStart} bytes, where ${offset + length} are needed`);
      }
    },
    async verify() {
      while (await advance());
    },
  }).finally(() => stream.destroy());
}

/** Gzip is known by its first bytes, since files are often unpacked or packed without being renamed. */
export function usingBytes<T>(path: string, use: (bytes: ForwardBytes) => Promise<T>): Promise<T> {
  return usingFile(path, async (file) => {
    const [first, second] = await file.read(0, Math.min(2, file.size));
    return first === 0x1f && second === 0x8b
      ? usingGzipped(path, use)
      : use({ read: file.read, verify: async () => {} });
  });
}

/** Plain values one after another: samples fastest, then x, y, z and frames. Samples and frames are both channels. */
export interface Raster {
  readonly offset: number;
  readonly size: Vec3;
  readonly dtype: Dtype;
  readonly samples: number;
  readonly frames: number;
  readonly littleEndian: boolean;
  readonly voxelSize?: VoxelSize;
}

const MAX_CHANNELS = 32_767;

export function rasterImage(path: string, raster: Raster): ImageFile {
  const { offset, size, dtype, samples, frames, littleEndian, voxelSize } = raster;
  const [width, height, depth] = size;
  const rowBytes = width * samples * dtypeBytes(dtype);
  const end = offset + rowBytes * height * depth * frames;
  if (![...size, frames].every((extent) => extent >= 1) || !Number.isSafeInteger(end)) {
    throw new Error(`its header gives the impossible size ${[...size, frames].join(" × ")}`);
  }
  if (samples * frames > MAX_CHANNELS)
    throw new Error(`it has ${samples * frames} channels, more than ${MAX_CHANNELS}`);

  async function readPlanes(bytes: ForwardBytes, target: Voxels, firstZ: number): Promise<void> {
    const wanted = intersectBoxes({ topLeft: [0, 0, firstZ], size }, target.box);
    if (isEmptyBox(wanted)) return;
    const [[, y, z], [, rows, planes]] = [wanted.topLeft, wanted.size];
    let reached = 0;
    for (let frame = 0; frame < frames; frame++) {
      for (let plane = z; plane < z + planes; plane++) {
        const start = offset + ((frame * depth + plane - firstZ) * height + y) * rowBytes;
        const stored = await bytes.read(start, rows * rowBytes);
        reached = start + stored.length;
        if (!littleEndian) swapBytes(stored, dtypeBytes(dtype));
        const box = { topLeft: [0, y, plane], size: [width, rows, 1] } as const;
        copyVoxels({ box, dtype, channels: samples, data: valuesOf(dtype, stored) }, target, frame * samples);
      }
    }
    if (reached === end) await bytes.verify();
  }
  const readInto: ImageFile["readInto"] = (target, z) => usingBytes(path, (bytes) => readPlanes(bytes, target, z));
  return { size, dtype, channels: samples * frames, voxelSize, readInto };
}

/** Undefined unless all three lengths are usable. A float32's noise is rounded away: 2.2, not 2.200000047. */
export function voxelSizeFrom(lengths: readonly number[], unit: VoxelSize["unit"]): VoxelSize | undefined {
  const [x, y, z] = lengths.map((length) => Number(Math.abs(length).toPrecision(7)));
  return [x, y, z].every((length) => length > 0 && Number.isFinite(length)) ? { factor: [x, y, z], unit } : undefined;
}
