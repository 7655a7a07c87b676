import { allocateValues, bytesOf, type Dtype, dtypeBytes, valuesOf } from "@lamella/geometry";
import { type Block, copyBlock, stridesFor } from "../arrays/block";
import { chunkValues } from "../arrays/chunk-values";
import { countOf, type Index, type Region } from "../arrays/region";
import { loadSharp } from "../volumes/sharp";
import { decodeSegmentation, encodeSegmentation, type SegmentationShape } from "./compressed-segmentation";
import type { PrecomputedScaleInfo } from "./info";

/** Of the dimensions c, x, y, z: x runs fastest and the channel slowest. */
export const planarStrides = (shape: Index): Index => stridesFor(shape, [0, 3, 2, 1]);

export const planarBlock = (region: Region, dtype: Dtype): Block => ({
  ...region,
  strides: planarStrides(region.shape),
  data: allocateValues(dtype, countOf(region.shape)),
});

/** The regions are chunks, cut short at the volume's edge. */
export interface Encoding {
  decode(bytes: Uint8Array, region: Region): Block | Promise<Block>;
  /** Takes a planar block. Absent if the encoding is only read. */
  encode?(block: Block): Uint8Array;
}

const raw = (dtype: Dtype): Encoding => ({
  decode: (bytes, { origin, shape }) => ({
    origin,
    shape,
    strides: planarStrides(shape),
    data: chunkValues(bytes, shape, dtype),
  }),
  encode: ({ data }) => bytesOf(data),
});

const wordsOf = (bytes: Uint8Array): Uint32Array => valuesOf("uint32", bytes) as Uint32Array;

function compressedSegmentation(dtype: Dtype, { compressed_segmentation_block_size }: PrecomputedScaleInfo): Encoding {
  if (dtype !== "uint32" && dtype !== "uint64") {
    throw new Error(`compressed_segmentation holds uint32 or uint64, not ${dtype}`);
  }
  const shapeOf = ({ shape: [channels, ...size] }: Region): SegmentationShape => ({
    size: [size[0], size[1], size[2]],
    channels,
    blockSize: compressed_segmentation_block_size ?? [8, 8, 8],
    wordsPerValue: dtypeBytes(dtype) / 4,
  });
  return {
    decode(bytes, region) {
      if (bytes.length % 4 !== 0) throw new Error("its compressed_segmentation data is cut short");
      return raw(dtype).decode(bytesOf(decodeSegmentation(wordsOf(bytes), shapeOf(region))), region);
    },
    encode: (block) => bytesOf(encodeSegmentation(wordsOf(bytesOf(block.data)), shapeOf(block))),
  };
}

/** One image of any width, whose pixels run x, y, z. */
function image(dtype: Dtype, format: "jpeg" | "png"): Encoding {
  if (dtype !== "uint8" && dtype !== "uint16") throw new Error(`${format} holds uint8 or uint16, not ${dtype}`);
  const spaces = dtype === "uint16" ? ["grey16", "rgb16"] : ["b-w", "srgb"];
  return {
    async decode(bytes, region) {
      const [channels, ...size] = region.shape;
      // libvips would take any format that it knows.
      if (bytes[0] !== (format === "png" ? 0x89 : 0xff)) throw new Error(`it is not a ${format} image`);
      const { data, info } = await (await loadSharp())(bytes, { limitInputPixels: countOf(size), ignoreIcc: true })
        .toColourspace(spaces[channels === 1 ? 0 : 1])
        .raw({ depth: dtype === "uint16" ? "ushort" : "uchar" })
        .toBuffer({ resolveWithObject: true });
      // Grey with alpha comes as colour with alpha.
      const shape = [channels === 2 ? 4 : channels, ...size];
      if (info.channels !== shape[0]) throw new Error(`it has ${info.channels} channels instead of ${channels}`);
      const origin = [channels - shape[0], ...region.origin.slice(1)];
      const block = planarBlock(region, dtype);
      copyBlock(
        { origin, shape, strides: stridesFor(shape, [3, 2, 1, 0]), data: chunkValues(data, shape, dtype) },
        block,
      );
      return block;
    },
  };
}

export function encodingOf(dtype: Dtype, scale: PrecomputedScaleInfo): Encoding {
  const { encoding } = scale;
  if (encoding === "raw") return raw(dtype);
  if (encoding === "compressed_segmentation") return compressedSegmentation(dtype, scale);
  if (encoding === "jpeg" || encoding === "png") return image(dtype, encoding);
  throw new Error(`the encoding "${encoding}" is not supported: only raw, compressed_segmentation, jpeg and png are`);
}
