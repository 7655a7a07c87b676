import { type Box, intersectBoxes, isEmptyBox, type Voxels, valuesOf } from "@lamella/geometry";
import { copyVoxels } from "./copy";

export async function loadSharp(): Promise<typeof import("sharp").default> {
  // Loaded on first use: it is a large native library, which most commands never need.
  const { default: sharp } = await import("sharp");
  // Its cache goes by file name, and would outlive a file that has been repaired.
  sharp.cache(false);
  return sharp;
}

/** Decodes, with libvips, the part of a uint8 or uint16 image that `target` covers if the image lies at `plane`. */
export async function decodeInto(image: string | Buffer, plane: Box, target: Voxels, page = 0): Promise<void> {
  const box = intersectBoxes(plane, target.box);
  if (isEmptyBox(box)) return;
  const sharp = await loadSharp();
  const { dtype, channels } = target;
  const spaces = dtype === "uint16" ? ["grey16", "rgb16"] : ["b-w", "srgb"];
  const { data, info } = await sharp(image, { page, limitInputPixels: false, ignoreIcc: true })
    .extract({ left: box.topLeft[0], top: box.topLeft[1], width: box.size[0], height: box.size[1] })
    // Grey with alpha survives only as colour with alpha.
    .toColourspace(spaces[channels === 1 ? 0 : 1])
    .raw({ depth: dtype === "uint16" ? "ushort" : "uchar" })
    .toBuffer({ resolveWithObject: true });
  const decoded = { box, dtype, channels: info.channels, data: valuesOf(dtype, data) };
  copyVoxels(decoded, target, channels === 2 ? -2 : 0);
}
