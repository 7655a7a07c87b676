import { WASM_BASE64 } from "./generated/wasm";
import { type Loaded, lazyModule, PAGE_BYTES } from "./module";

interface Kernels {
  xxh64(start: number, length: number): bigint;
  surfaceCells(
    size: number,
    near: number,
    far: number,
    width: number,
    height: number,
    only: bigint,
    to: number,
  ): number;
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

/** Memory from here on is scratch space for the kernel being called; below lies the module's own. */
export const SCRATCH = PAGE_BYTES;

const load = lazyModule<Kernels>(WASM_BASE64);

/** The kernels, with at least `scratchBytes` of scratch space. */
export const loadKernels = (scratchBytes: number): Loaded<Kernels> => load(SCRATCH + scratchBytes);
