import { WASM_BASE64 } from "./generated/zstd";
import { lazyModule, PAGE_BYTES } from "./module";

interface Decoder {
  decodeFrame(start: number, length: number, to: number, capacity: number): number;
}

const load = lazyModule<Decoder>(WASM_BASE64);

/** Below lie the tables of assembly/zstd/layout.ts. */
const CONTENT = 3 * PAGE_BYTES;
const OVERRUN_BYTES = 256;
/** The memory is never given back. */
const MAX_BYTES = 32 * 2 ** 20;

/**
 * The content of a zstd frame, valid only until the next call. Undefined for all that is not one sound frame of at most
 * `limit` bytes without a dictionary, and for a large `limit`.
 */
export function decodeZstdFrame(frame: Uint8Array, limit: number): Uint8Array | undefined {
  if (Math.max(limit, frame.length) > MAX_BYTES) return undefined;
  const start = CONTENT + limit + OVERRUN_BYTES;
  const { kernels, heap } = load(start + frame.length + OVERRUN_BYTES);
  heap.set(frame, start);
  try {
    return heap.subarray(CONTENT, CONTENT + kernels.decodeFrame(start, frame.length, CONTENT, limit));
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return undefined;
    throw error;
  }
}
