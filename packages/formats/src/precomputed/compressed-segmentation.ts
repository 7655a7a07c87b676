import { perAxis, product, tileBox, type Vec3 } from "@lamella/geometry";

/** Values are handled as 32-bit words, so that 64-bit ids need no BigInt. The channel runs slowest. */
export interface SegmentationShape {
  readonly size: Vec3;
  readonly channels: number;
  readonly blockSize: Vec3;
  /** 1 or 2. */
  readonly wordsPerValue: number;
}

const INDEX_WIDTHS = [0, 1, 2, 4, 8, 16, 32];
const MAX_TABLE_OFFSET = 2 ** 24 - 1;

/** Visits a block's voxels, with the position of each in the channel and in the block. */
type BlockWalk = (visit: (inChannel: number, inBlock: number) => void) => void;

function* blocksOf({ size, blockSize }: SegmentationShape): Generator<BlockWalk> {
  for (const block of tileBox({ topLeft: [0, 0, 0], size }, blockSize)) {
    const [[left, top, front], [width, height, depth]] = [block.topLeft, block.size];
    yield (visit) => {
      for (let z = 0; z < depth; z++) {
        for (let y = 0; y < height; y++) {
          const inChannel = left + size[0] * (top + y + size[1] * (front + z));
          const inBlock = blockSize[0] * (y + blockSize[1] * z);
          for (let x = 0; x < width; x++) visit(inChannel + x, inBlock + x);
        }
      }
    };
  }
}

const corrupt = (): Error => new Error("its compressed_segmentation data is cut short or corrupt");

export function decodeSegmentation(words: Uint32Array, shape: SegmentationShape): Uint32Array {
  const { channels, wordsPerValue } = shape;
  const channelWords = product(shape.size) * wordsPerValue;
  const values = new Uint32Array(channels * channelWords);
  if (words.length < channels) throw corrupt();
  for (let channel = 0; channel < channels; channel++) {
    const [data, target] = [words.subarray(words[channel]), values.subarray(channel * channelWords)];
    let header = 0;
    for (const walk of blocksOf(shape)) {
      const [table, bits, indices] = [data[header] & MAX_TABLE_OFFSET, data[header] >>> 24, data[header + 1]];
      header += 2;
      const indexEnd = bits === 0 ? 0 : indices + Math.ceil((product(shape.blockSize) * bits) / 32);
      if (Math.max(header, indexEnd) > data.length || !INDEX_WIDTHS.includes(bits)) throw corrupt();
      const mask = 2 ** bits - 1;
      walk((inChannel, inBlock) => {
        const bit = inBlock * bits;
        const entry = table + (bits && ((data[indices + (bit >>> 5)] >>> (bit & 31)) & mask) >>> 0) * wordsPerValue;
        if (entry + wordsPerValue > data.length) throw corrupt();
        target[inChannel * wordsPerValue] = data[entry];
        if (wordsPerValue === 2) target[inChannel * 2 + 1] = data[entry + 1];
      });
    }
  }
  return values;
}

/** A block's distinct values, as words, and which of them each voxel has. */
function indexBlock(values: Uint32Array, walk: BlockWalk, { blockSize, wordsPerValue }: SegmentationShape) {
  const table: number[] = [];
  const known = new Map<number | string, number>();
  const indices = new Uint32Array(product(blockSize));
  let [lastLow, lastHigh, index] = [-1, -1, 0];
  walk((inChannel, inBlock) => {
    const low = values[inChannel * wordsPerValue];
    const high = wordsPerValue === 2 ? values[inChannel * 2 + 1] : 0;
    if (low !== lastLow || high !== lastHigh) {
      const key = high === 0 ? low : `${high} ${low}`;
      index = known.get(key) ?? known.size;
      if (index === known.size) table.push(...(wordsPerValue === 2 ? [low, high] : [low]));
      known.set(key, index);
      [lastLow, lastHigh] = [low, high];
    }
    indices[inBlock] = index;
  });
  return { table, indices, bits: INDEX_WIDTHS.find((width) => 2 ** width >= known.size) ?? 32 };
}

function encodeChannel(values: Uint32Array, shape: SegmentationShape): number[] {
  const blocks = product(perAxis((axis) => Math.ceil(shape.size[axis] / shape.blockSize[axis])));
  const words: number[] = new Array(2 * blocks).fill(0);
  const tables = new Map<string, number>();
  let header = 0;
  for (const walk of blocksOf(shape)) {
    const { table, indices, bits } = indexBlock(values, walk, shape);
    words[header + 1] = words.length;
    for (let first = 0; bits > 0 && first < indices.length; first += 32 / bits) {
      let word = 0;
      for (let i = 0; i * bits < 32 && first + i < indices.length; i++) word |= indices[first + i] << (i * bits);
      words.push(word);
    }
    const key = table.join();
    const offset = tables.get(key) ?? words.length;
    if (offset > MAX_TABLE_OFFSET) throw new Error("it is too large for compressed_segmentation: use smaller chunks");
    if (offset === words.length) for (const word of table) words.push(word);
    tables.set(key, offset);
    words[header] = offset | (bits << 24);
    header += 2;
  }
  return words;
}

export function encodeSegmentation(values: Uint32Array, shape: SegmentationShape): Uint32Array {
  const channelWords = values.length / shape.channels;
  const channels = Array.from({ length: shape.channels }, (_, channel) =>
    encodeChannel(values.subarray(channel * channelWords), shape),
  );
  const words = new Uint32Array(channels.reduce((sum, { length }) => sum + 1 + length, 0));
  let at = channels.length;
  for (const [channel, encoded] of channels.entries()) {
    words[channel] = at;
    words.set(encoded, at);
    at += encoded.length;
  }
  return words;
}
