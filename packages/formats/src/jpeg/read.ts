import { decodeInto, loadSharp } from "../volumes/sharp";
import type { ImageReader } from "../volumes/volume";

/** Pixels as they are stored: an EXIF orientation is not applied. */
export const jpegReader: ImageReader = {
  extensions: [".jpg", ".jpeg"],
  async open(path) {
    const sharp = await loadSharp();
    const { format, width, height, channels } = await sharp(path, { limitInputPixels: false }).metadata();
    if (format !== "jpeg") throw new Error("it is not a JPEG image");
    const size = [width, height, 1] as const;
    return {
      size,
      dtype: "uint8",
      channels: channels === 1 ? 1 : 3,
      readInto: (target, z) => decodeInto(path, { topLeft: [0, 0, z], size }, target),
    };
  },
};
