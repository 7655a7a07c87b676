import { BUCKET_EDGE, type Dtype } from "@lamella/geometry";
import { layOutCube } from "./cube";
import { BLOCK_TYPE, encodeHeader, type Header } from "./header";

// The WKW of annotation ZIPs, in which each file is one bucket.

const headerOf = (dtype: Dtype): Header => ({
  blockEdge: BUCKET_EDGE,
  blocksPerEdge: 1,
  blockType: BLOCK_TYPE.lz4,
  dtype,
  channels: 1,
  dataOffset: 0,
});

export const wkwBucketHeader = (dtype: Dtype): Uint8Array => encodeHeader(headerOf(dtype));

export const encodeWkwBucket = (dtype: Dtype, lz4Block: Uint8Array): Uint8Array =>
  Buffer.concat([...layOutCube(headerOf(dtype), new Map(), lz4Block)]);
