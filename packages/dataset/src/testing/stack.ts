import { mkdirSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { randomValues } from "./values";

/** Writes a slice per file with libvips, numbered without padding, and returns all voxels. */
export async function writeStack(
  folder,
  [width, height, depth],
  { extension = "tif", channels = 1, options = {} } = {},
) {
  mkdirSync(folder, { recursive: true });
  const area = width * height * channels;
  const voxels = randomValues("uint8", area * depth);
  for (let z = 0; z < depth; z++) {
    const image = sharp(voxels.subarray(z * area, (z + 1) * area), { raw: { width, height, channels } });
    await image
      .toColourspace(channels === 1 ? "b-w" : "srgb")
      .toFormat(extension, { compression: "lzw", ...options })
      .toFile(join(folder, `slice ${z + 1}.${extension}`));
  }
  return voxels;
}
