import type { Dataset, Layer } from "@lamella/dataset/node";
import { boxCenter, floor, isEmptyBox, subtract, type Voxels } from "@lamella/geometry";
import sharp from "sharp";
import { withChannel } from "./channels";

/** In pixels. */
const EDGE = 384;

/** The most voxels along x and along y that are read. Of a layer with no mag this small, the middle is shown. */
const MAX_VOXELS = 640;

/** The share of the values at either end that is shown as black, or white. */
const CLIPPED = 0.002;

async function middleSlice(layer: Layer): Promise<Voxels> {
  const fits = layer.mags.find(({ boxInMag: { size } }) => Math.max(size[0], size[1]) <= MAX_VOXELS);
  const view = fits ?? layer.mags[layer.mags.length - 1];
  const [width, height] = view.boxInMag.size.map((extent) => Math.min(extent, MAX_VOXELS));
  const topLeft = floor(subtract(boxCenter(view.boxInMag), [width / 2, height / 2, 0]));
  const isRgb = layer.dtypePerChannel === "uint8" && layer.numChannels === 3;
  return withChannel(await view.readInMag({ topLeft, size: [width, height, 1] }), isRgb ? undefined : 0);
}

function stretched(values: Float64Array): Uint8ClampedArray {
  const sorted = values.filter(Number.isFinite).sort();
  const [low, high] = [CLIPPED, 1 - CLIPPED].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  return Uint8ClampedArray.from(values, (value) => (255 * (value - low)) / (high - low || 1));
}

/** A light colour for each id, and black for 0. */
const colored = (ids: Float64Array): Uint8ClampedArray =>
  Uint8ClampedArray.from({ length: 3 * ids.length }, (_, at) => {
    const id = ids[Math.floor(at / 3)];
    return id === 0 ? 0 : 96 + ((Math.imul(id % 2 ** 32, 0x9e3779b1) >>> (8 + 8 * (at % 3))) % 160);
  });

/** A JPEG of the middle XY slice of the first image layer, or else of the first segmentation. */
export async function thumbnailOf(dataset: Dataset): Promise<Buffer | undefined> {
  const layers = dataset.layers.filter((layer) => layer.mags.length > 0 && !isEmptyBox(layer.boundingBox));
  const layer = layers.find(({ category }) => category === "color") ?? layers.at(0);
  if (!layer) return undefined;
  const { box, data, channels } = await middleSlice(layer);
  const values = Float64Array.from(data as ArrayLike<number | bigint>, Number);
  const isImage = layer.category === "color";
  const raw = { width: box.size[0], height: box.size[1], channels: isImage && channels === 1 ? 1 : 3 } as const;
  const [width, height] = [0, 1].map((axis) => box.size[axis] * dataset.voxelSize[axis]);
  const [across, down] = [width, height].map((side) => Math.ceil((EDGE * side) / Math.max(width, height)));
  return sharp(isImage ? stretched(values) : colored(values), { raw })
    .resize(across, down, { fit: "fill", kernel: isImage ? "lanczos3" : "nearest" })
    .jpeg({ quality: 85 })
    .toBuffer();
}
