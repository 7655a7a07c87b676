import type { Box, Voxels } from "@lamella/geometry";
import { type Block, copyBlock } from "../arrays/block";

/** With the dimensions c, x, y, z. */
export const blockOf = ({ box: { topLeft, size }, channels, data }: Voxels, firstChannel: number): Block => ({
  origin: [firstChannel, ...topLeft],
  shape: [channels, ...size],
  strides: [1, channels, channels * size[0], channels * size[0] * size[1]],
  data,
});

/** Copies the voxels that both hold, and that lie `within`. The source's first channel lands on `channel`. */
export function copyVoxels(source: Voxels, target: Voxels, channel = 0, within: Box = target.box): void {
  const region = { origin: [0, ...within.topLeft], shape: [target.channels, ...within.size] };
  copyBlock(blockOf(source, channel), blockOf(target, 0), region);
}
