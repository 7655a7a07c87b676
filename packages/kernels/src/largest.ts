import type { VoxelArray } from "@lamella/geometry";

/** Of integers; at least 0, the id of the background. */
export function largestId(ids: VoxelArray | readonly bigint[]): bigint {
  let largest = ids[0] ?? 0;
  for (let i = 1; i < ids.length; i++) if (ids[i] > largest) largest = ids[i];
  return largest > 0 ? BigInt(largest) : 0n;
}
