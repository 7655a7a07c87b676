import { Max, Mean, Median, Min, Mode, Nearest } from "./filters";
import { evenLanes, oddLanes } from "./lanes";

function left<T>(at: usize, fx: usize): v128 {
  return fx === 1 ? v128.load(at) : evenLanes<T>(v128.load(at), v128.load(at, 16));
}

function right<T>(at: usize, fx: usize): v128 {
  return fx === 1 ? v128.load(at) : oddLanes<T>(v128.load(at), v128.load(at, 16));
}

/** What `reducePlanes` was asked for, which all of its kernels need. */
let source: usize = 0;
let target: usize = 0;
let width: usize = 0;
let height: usize = 0;
let depth: usize = 0;
let factorX: usize = 0;
let factorY: usize = 0;
let factorZ: usize = 0;

function reduce<T, Filter>(): void {
  const filter = changetype<Filter>(0);
  const fx = factorX;
  const rowBytes = width * sizeof<T>();
  const rowStep = rowBytes * fx * factorY;
  const below = rowBytes * fx * (factorY - 1);
  const behind = rowStep * height * (factorZ - 1);
  let row = source;
  let output = target;
  for (let z: usize = 0; z < depth; z++, row += behind) {
    for (let y = height; y > 0; y--, row += rowStep, output += rowBytes) {
      for (let x: usize = 0; x < rowBytes; x += 16) {
        // The window is scanned with y fastest, then x, then z, which decides ties of the mode.
        const near = row + x * fx;
        const a = left<T>(near, fx);
        const b = left<T>(near + below, fx);
        const c = right<T>(near, fx);
        const d = right<T>(near + below, fx);
        if (behind === 0) v128.store(output + x, inline.always(filter.of4(a, b, c, d)));
        else {
          const far = near + behind;
          const e = left<T>(far, fx);
          const f = left<T>(far + below, fx);
          const g = right<T>(far, fx);
          const h = right<T>(far + below, fx);
          v128.store(output + x, inline.always(filter.of8(a, b, c, d, e, f, g, h)));
        }
      }
    }
  }
}

/** `Bits` is the signed integer of the same size, which serves the filters that only compare or pick. */
function reduceAs<T, Bits>(filter: i32): void {
  if (filter === 0) reduce<Bits, Nearest>();
  if (!isFloat<T>()) {
    if (filter === 1) reduce<Bits, Mode<Bits>>();
    if (filter === 2) reduce<T, Mean<T>>();
  }
  if (isFloat<T>() || sizeof<T>() < 8) {
    if (filter === 3) reduce<T, Median<T>>();
    if (filter === 4) reduce<T, Min<T>>();
    if (filter === 5) reduce<T, Max<T>>();
  }
}

/**
 * Makes `w` by `h` by `d` voxels at `to` from those at `from`. The factors are 1 or 2: a factor of 1 takes each voxel
 * twice, which changes no filter. Reads and writes up to 32 bytes beyond the voxels. `filter` and `type` are positions
 * in `FILTERS` and `TYPES` of `src/simd.ts`.
 */
export function reducePlanes(
  filter: i32,
  type: i32,
  from: usize,
  to: usize,
  w: usize,
  h: usize,
  d: usize,
  fx: usize,
  fy: usize,
  fz: usize,
): void {
  source = from;
  target = to;
  width = w;
  height = h;
  depth = d;
  factorX = fx;
  factorY = fy;
  factorZ = fz;
  if (type === 0) reduceAs<u8, i8>(filter);
  if (type === 1) reduceAs<i8, i8>(filter);
  if (type === 2) reduceAs<u16, i16>(filter);
  if (type === 3) reduceAs<i16, i16>(filter);
  if (type === 4) reduceAs<u32, i32>(filter);
  if (type === 5) reduceAs<i32, i32>(filter);
  if (type === 6) reduceAs<u64, i64>(filter);
  if (type === 7) reduceAs<i64, i64>(filter);
  if (type === 8) reduceAs<f32, i32>(filter);
  if (type === 9) reduceAs<f64, i64>(filter);
}
