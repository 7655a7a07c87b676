import { promisify } from "node:util";
import { deflateRaw } from "node:zlib";
import { type BucketRequest, FrameKind, frameHeader } from "@lamella/contracts";
import type { Layer } from "@lamella/dataset/node";
import { BUCKET_EDGE, bytesOf, intersectBoxes, product, scale } from "@lamella/geometry";
import { withChannel } from "./channels";

const deflate = promisify(deflateRaw);

/** Enough reads at once to keep the disk busy, and few enough that an abandoned request ends soon. */
const READ_AHEAD = 8;

type Address = BucketRequest["buckets"][number];

const frame = (kind: Parameters<typeof frameHeader>[0], payload: Uint8Array = new Uint8Array()): Buffer =>
  Buffer.concat([frameHeader(kind, payload.length), payload]);

/** Every byte equals its successor, and the first is 0. */
const isAllZero = (bytes: Uint8Array): boolean =>
  bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0;

async function readFrame(layer: Layer, { mag, position }: Address, { channel, at }: BucketRequest): Promise<Buffer> {
  const view = layer.getMag(mag);
  const box = { topLeft: scale(position, BUCKET_EDGE), size: scale([1, 1, 1], BUCKET_EDGE) };
  const inside = product(intersectBoxes(box, view.boxInMag).size) / product(box.size);
  if (inside === 0) return frame(FrameKind.zeros);
  const bytes = bytesOf(withChannel(await view.readInMag(box, { at }), channel).data);
  if (isAllZero(bytes)) return frame(FrameKind.zeros);
  // Labels shrink a lot, and so do the zeros around a thin layer; microscopy images hardly do.
  if (layer.category !== "segmentation" && inside >= 0.5) return frame(FrameKind.raw, bytes);
  return frame(FrameKind.deflated, await deflate(bytes, { level: 1 }));
}

/** The frames of an answer. A bucket that cannot be read gets its reason, and the others still come. */
export async function* bucketFrames(
  layer: Layer,
  request: BucketRequest,
  reasonOf: (error: unknown) => string,
): AsyncGenerator<Buffer> {
  const reading: Promise<Buffer>[] = [];
  for (const address of request.buckets) {
    reading.push(
      readFrame(layer, address, request).catch((error) => frame(FrameKind.error, Buffer.from(reasonOf(error)))),
    );
    yield* reading.splice(0, reading.length - READ_AHEAD);
  }
  yield* reading;
}
