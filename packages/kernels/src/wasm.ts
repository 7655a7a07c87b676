import { WASM_BASE64 } from "./generated/wasm";

interface Kernels {
  readonly memory: WebAssembly.Memory;
  xxh64(start: number, length: number): bigint;
  reducePlane(
    kernel: number,
    source: number,
    behind: number,
    target: number,
    width: number,
    height: number,
    fx: number,
    fy: number,
  ): void;
}

const PAGE_BYTES = 65536;

/** Memory from here on is scratch space for the kernel being called; below lies the module's own. */
export const SCRATCH = PAGE_BYTES;

let instance: Kernels | undefined;

/** The kernels, and their whole memory with at least `scratchBytes` of scratch space. */
export function loadKernels(scratchBytes: number): { kernels: Kernels; heap: Uint8Array } {
  if (!instance) {
    const module = new WebAssembly.Module(Uint8Array.from(atob(WASM_BASE64), (char) => char.charCodeAt(0)));
    instance = new WebAssembly.Instance(module).exports as unknown as Kernels;
  }
  const missing = SCRATCH + scratchBytes - instance.memory.buffer.byteLength;
  if (missing > 0) instance.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { kernels: instance, heap: new Uint8Array(instance.memory.buffer) };
}
