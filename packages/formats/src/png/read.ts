import { readFile } from "node:fs/promises";
import { usingFile } from "../stores/file/read";
import type { StoredFile } from "../stores/store";
import { decodeInto } from "../volumes/sharp";
import type { ImageReader } from "../volumes/volume";
import { CHANNELS_BY_COLOR_TYPE, CHUNK_OVERHEAD, encodeChunk, SIGNATURE } from "./chunks";

const HEADER_END = 33;
const WITH_PALETTE = 3;

interface Palette {
  /** Where its chunk starts. */
  readonly at: number;
  readonly colors: Uint8Array;
}

async function findPalette(file: StoredFile): Promise<Palette> {
  for (let at = HEADER_END; ; ) {
    const start = Buffer.from(await file.read(at, 8));
    const length = start.readUInt32BE();
    if (start.toString("latin1", 4) === "PLTE") return { at, colors: await file.read(at + 8, Math.min(length, 768)) };
    at += length + CHUNK_OVERHEAD;
  }
}

/** libvips always applies the palette, so it gets one in which each colour is its own index. */
async function withIndicesAsColors(path: string, { at, colors }: Palette): Promise<Buffer> {
  const bytes = await readFile(path);
  const palette = encodeChunk(
    "PLTE",
    colors.map((_, position) => Math.floor(position / 3)),
  );
  bytes.set(palette, at);
  return bytes;
}

export const pngReader: ImageReader = {
  extensions: [".png"],
  open: (path, { labels }) =>
    usingFile(path, async (file) => {
      const header = Buffer.from(await file.read(0, Math.min(HEADER_END, file.size)));
      const stored = CHANNELS_BY_COLOR_TYPE[header[25]];
      if (!header.subarray(0, 8).equals(SIGNATURE) || !stored) throw new Error("it is not a PNG image");
      const size = [header.readUInt32BE(16), header.readUInt32BE(20), 1] as const;
      if (size.includes(0)) throw new Error("it has no pixels");
      const palette = header[25] === WITH_PALETTE ? await findPalette(file) : undefined;
      // Optimisers turn grey images into ones with a grey palette, whose indices mean nothing.
      const colorful = palette?.colors.some((value, position, colors) => value !== colors[position - (position % 3)]);
      return {
        size,
        dtype: header[24] === 16 ? "uint16" : "uint8",
        channels: colorful && !labels ? 3 : stored,
        async readInto(target, z) {
          const image = palette && colorful && labels ? await withIndicesAsColors(path, palette) : path;
          await decodeInto(image, { topLeft: [0, 0, z], size }, target);
        },
      };
    }),
};
