import type { Dtype } from "@lamella/geometry";

/** The `datatype` codes of nifti1.h. */
export const DATATYPES: Record<Dtype, number> = {
  uint8: 2,
  int16: 4,
  int32: 8,
  float32: 16,
  float64: 64,
  int8: 256,
  uint16: 512,
  uint32: 768,
  int64: 1024,
  uint64: 1280,
};

/** Types of several samples: RGB, RGBA, and complex numbers as their real and imaginary parts. */
export const COMPOUND_DATATYPES: ReadonlyMap<number, readonly [Dtype, number]> = new Map([
  [128, ["uint8", 3]],
  [2304, ["uint8", 4]],
  [32, ["float32", 2]],
  [1792, ["float64", 2]],
]);
