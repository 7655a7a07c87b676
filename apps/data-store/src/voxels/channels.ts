import { allocateValues, bytesOf, dtypeBytes, type Voxels } from "@lamella/geometry";

/** One channel of `voxels`, or all of them if none is named. */
export function withChannel(voxels: Voxels, channel: number | undefined): Voxels {
  const { channels, dtype } = voxels;
  if (channel === undefined || channels === 1) return voxels;
  const data = allocateValues(dtype, voxels.data.length / channels);
  const [from, to, width] = [bytesOf(voxels.data), bytesOf(data), dtypeBytes(dtype)];
  for (let voxel = 0; voxel < data.length; voxel++) {
    for (let byte = 0; byte < width; byte++)
      to[voxel * width + byte] = from[(voxel * channels + channel) * width + byte];
  }
  return { ...voxels, channels: 1, data };
}
