import { promisify } from "node:util";
import { deflateRaw } from "node:zlib";
import { type BucketRequest, FrameKind } from "@lamella/contracts";
import type { Layer } from "@lamella/dataset/node";
import { BUCKET_EDGE, bytesOf, intersectBoxes, product, scale } from "@lamella/geometry";
import { withChannel } from "./channels";
import { frame, framesOf } from "./frames";

const deflate = promisify(deflateRaw);

type Address = BucketRequest["buckets"][number];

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

export const bucketFrames = (
  layer: Layer,
  request: BucketRequest,
  reasonOf: (error: unknown) => string,
): AsyncGenerator<Buffer> => framesOf(request.buckets, (address) => readFrame(layer, address, request), reasonOf);
