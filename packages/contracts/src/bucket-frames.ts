/**
 * The answer to a bucket request is one frame per bucket, in the order asked: a byte for the frame's kind, the
 * length of its payload as a little-endian uint32, and the payload.
 */
export const FrameKind = {
  /** No payload: all voxels are 0. */
  zeros: 0,
  /** Little-endian values, channel fastest, then x, y, z. */
  raw: 1,
  /** The same, as raw DEFLATE. */
  deflated: 2,
  /** Why this bucket cannot be read, in UTF-8. */
  error: 3,
} as const;

const HEADER_BYTES = 5;

export function frameHeader(kind: (typeof FrameKind)[keyof typeof FrameKind], payloadLength: number): Uint8Array {
  const header = new Uint8Array(HEADER_BYTES);
  header[0] = kind;
  new DataView(header.buffer).setUint32(1, payloadLength, true);
  return header;
}

/** `voxels` has a buffer of its own, so it can be transferred and kept without the rest of the answer. */
export type DecodedBucket = { readonly voxels?: Uint8Array<ArrayBuffer> } | { readonly error: string };

async function decodeFrame(kind: number, payload: Uint8Array<ArrayBuffer>): Promise<DecodedBucket> {
  if (kind === FrameKind.zeros) return {};
  if (kind === FrameKind.raw) return { voxels: payload.slice() };
  if (kind === FrameKind.error) return { error: new TextDecoder().decode(payload) };
  if (kind !== FrameKind.deflated) throw new Error(`The server sent a bucket of the unknown kind ${kind}`);
  const inflated = new Response(payload).body?.pipeThrough(new DecompressionStream("deflate-raw"));
  return { voxels: new Uint8Array(await new Response(inflated).arrayBuffer()) };
}

export async function decodeBuckets(answer: ArrayBuffer): Promise<DecodedBucket[]> {
  const view = new DataView(answer);
  const frames: [number, Uint8Array<ArrayBuffer>][] = [];
  for (let at = 0; at < answer.byteLength; ) {
    const start = at + HEADER_BYTES;
    const length = start <= answer.byteLength ? view.getUint32(at + 1, true) : 0;
    if (start + length > answer.byteLength) throw new Error("The server's answer ends in the middle of a bucket");
    frames.push([view.getUint8(at), new Uint8Array(answer, start, length)]);
    at = start + length;
  }
  return Promise.all(frames.map(([kind, payload]) => decodeFrame(kind, payload)));
}
