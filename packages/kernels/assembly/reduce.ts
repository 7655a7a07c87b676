import { evenLanes, median4, median8, mode4, mode8, oddLanes } from "./lanes";

class Median<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return median4<T>(a, b, c, d);
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    return median8<T>(a, b, c, d, e, f, g, h);
  }
}

class Mode<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return mode4<T>(a, b, c, d);
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    return mode8<T>(a, b, c, d, e, f, g, h);
  }
}

function left<T>(at: usize, fx: usize): v128 {
  return fx === 1 ? v128.load(at) : evenLanes<T>(v128.load(at), v128.load(at, 16));
}

function right<T>(at: usize, fx: usize): v128 {
  return fx === 1 ? v128.load(at) : oddLanes<T>(v128.load(at), v128.load(at, 16));
}

/** `Filter` has no state: it only selects, at compile time, the functions to call. */
function reduce<T, Filter>(
  source: usize,
  behind: usize,
  target: usize,
  width: usize,
  height: usize,
  fx: usize,
  fy: usize,
): void {
  const filter = changetype<Filter>(0);
  const rowBytes = width * sizeof<T>();
  const below = rowBytes * fx * (fy - 1);
  for (let y: usize = 0; y < height; y++) {
    for (let x: usize = 0; x < rowBytes; x += 16) {
      // The window is scanned with y fastest, then x, then z, which decides ties of the mode.
      const near = source + (y * fy * rowBytes + x) * fx;
      const far = near + behind;
      const a = left<T>(near, fx);
      const b = left<T>(near + below, fx);
      const c = right<T>(near, fx);
      const d = right<T>(near + below, fx);
      const result =
        behind === 0
          ? filter.of4(a, b, c, d)
          : filter.of8(
              a,
              b,
              c,
              d,
              left<T>(far, fx),
              left<T>(far + below, fx),
              right<T>(far, fx),
              right<T>(far + below, fx),
            );
      v128.store(target + y * rowBytes + x, result);
    }
  }
}

/**
 * Makes a plane of `width` by `height` voxels from the plane at `source` and, unless `behind` is 0, the one that many
 * bytes on. `fx` and `fy` are 1 or 2: a factor of 1 takes each voxel twice, which changes neither median nor mode.
 * Reads and writes up to 32 bytes beyond the planes. `kernel` is a position in `KERNELS` of `src/simd.ts`.
 */
export function reducePlane(
  kernel: i32,
  source: usize,
  behind: usize,
  target: usize,
  width: usize,
  height: usize,
  fx: usize,
  fy: usize,
): void {
  if (kernel === 0) reduce<u8, Median<u8>>(source, behind, target, width, height, fx, fy);
  if (kernel === 1) reduce<i8, Median<i8>>(source, behind, target, width, height, fx, fy);
  if (kernel === 2) reduce<u16, Median<u16>>(source, behind, target, width, height, fx, fy);
  if (kernel === 3) reduce<i16, Median<i16>>(source, behind, target, width, height, fx, fy);
  if (kernel === 4) reduce<u32, Median<u32>>(source, behind, target, width, height, fx, fy);
  if (kernel === 5) reduce<i32, Median<i32>>(source, behind, target, width, height, fx, fy);
  if (kernel === 6) reduce<f32, Median<f32>>(source, behind, target, width, height, fx, fy);
  if (kernel === 7) reduce<i8, Mode<i8>>(source, behind, target, width, height, fx, fy);
  if (kernel === 8) reduce<i16, Mode<i16>>(source, behind, target, width, height, fx, fy);
  if (kernel === 9) reduce<i32, Mode<i32>>(source, behind, target, width, height, fx, fy);
  if (kernel === 10) reduce<i64, Mode<i64>>(source, behind, target, width, height, fx, fy);
}
