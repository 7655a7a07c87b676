import { loadKernels, SCRATCH } from "./wasm";

/** XXH64 with seed 0, the checksum of zstd frames. */
export function xxh64(bytes: Uint8Array): bigint {
  const { kernels, heap } = loadKernels(bytes.length);
  heap.set(bytes, SCRATCH);
  return BigInt.asUintN(64, kernels.xxh64(SCRATCH, bytes.length));
}
