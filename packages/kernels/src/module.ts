export const PAGE_BYTES = 65536;

export interface Loaded<Exports> {
  readonly kernels: Exports;
  /** The module's whole memory. */
  readonly heap: Uint8Array;
}

function instantiate(base64: string): WebAssembly.Exports {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
}

/** Returns a function that compiles the module on first use, and gives it at least `bytes` of memory. */
export function lazyModule<Exports>(base64: string): (bytes: number) => Loaded<Exports> {
  let exports: WebAssembly.Exports | undefined;
  let loaded: Loaded<Exports> | undefined;
  return (bytes) => {
    if (loaded && loaded.heap.length >= bytes) return loaded;
    exports ??= instantiate(base64);
    const memory = exports.memory as WebAssembly.Memory;
    memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
    loaded = { kernels: exports as Exports, heap: new Uint8Array(memory.buffer) };
    return loaded;
  };
}
