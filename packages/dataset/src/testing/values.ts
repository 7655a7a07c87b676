import { allocateValues, bytesOf } from "@lamella/geometry";

/** Seeded values; floats are finite. */
export function randomValues(dtype, length, seed = 1) {
  const values = allocateValues(dtype, length);
  const bytes = bytesOf(values);
  let state = seed | 1;
  for (let i = 0; i < bytes.length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[i] = dtype.startsWith("float") ? (state >>> 24) & 0xbf : state >>> 24;
  }
  return values;
}
