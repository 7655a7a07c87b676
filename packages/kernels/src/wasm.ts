import { WASM_BASE64 } from "./generated/wasm";

interface Kernels {
  readonly memory: WebAssembly.Memory;
  xxh64(start: number, length: number): bigint;
  reducePlanes(
    filter: number,
    type: number,
    from: number,
    to: number,
    width: number,
    height: number,
    depth: number,
    fx: number,
    fy: number,
    fz: number,
  ): void;
}

const EXPORTS: readonly (keyof Kernels)[] = ["xxh64", "reducePlanes"];

const PAGE_BYTES = 65536;

/** Memory from here on is scratch space for the kernel being called; below lies the module's own. */
export const SCRATCH = PAGE_BYTES;

let loaded: { kernels: Kernels; heap: Uint8Array } | undefined;

/** The kernels, and their whole memory with at least `scratchBytes` of scratch space. */
export function loadKernels(scratchBytes: number): { kernels: Kernels; heap: Uint8Array } {
  if (loaded && loaded.heap.length >= SCRATCH + scratchBytes) return loaded;
  const kernels = loaded?.kernels ?? instantiate();
  const missing = SCRATCH + scratchBytes - kernels.memory.buffer.byteLength;
  if (missing > 0) kernels.memory.grow(Math.ceil(missing / PAGE_BYTES));
  loaded = { kernels, heap: new Uint8Array(kernels.memory.buffer) };
  return loaded;
}

function instantiate(): Kernels {
  const text = atob(WASM_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  if (EXPORTS.every((name) => name in exports)) return exports as unknown as Kernels;
  throw new Error("The compiled kernels are older than their source: run npm run build -w packages/kernels");
}
