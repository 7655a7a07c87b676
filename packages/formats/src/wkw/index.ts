import { dtypeBytes } from "@lamella/geometry";
import type { ArrayFormat } from "../arrays/format";
import { countOf, type Index } from "../arrays/region";
import { lz4Blocks } from "../codecs/lz4";
import { FormatError } from "../errors";
import { withFile } from "../stores/store";
import { WkwArray } from "./array";
import { BLOCK_TYPE, encodeHeader, HEADER_KEY, readHeader } from "./header";

const MAX_VOXEL_BYTES = 255;

/** Blocks and files are cubes, so another shape gives way to the cube that is closest in volume. */
const edgeFor = ([, ...size]: Index): number => 2 ** Math.round(Math.log2(countOf(size)) / 3);

export const wkw: ArrayFormat = {
  name: "wkw",
  async open(store) {
    const header = await withFile(store, HEADER_KEY, (file) => readHeader(file, store.locate(HEADER_KEY)));
    return header && new WkwArray(store, header, await lz4Blocks());
  },
  async create(store, { shape, dtype, chunkShape, shardShape, compressed }) {
    const [channels] = shape;
    if (shape.length !== 4 || channels * dtypeBytes(dtype) > MAX_VOXEL_BYTES) {
      throw new FormatError(
        `${store.location}: WKW has no additional axes, and at most ${MAX_VOXEL_BYTES} bytes a voxel`,
      );
    }
    const blockEdge = edgeFor(chunkShape);
    const blockType = compressed ? BLOCK_TYPE.lz4 : BLOCK_TYPE.raw;
    const header = {
      blockEdge,
      blocksPerEdge: edgeFor(shardShape) / blockEdge,
      blockType,
      dtype,
      channels,
      dataOffset: 0,
    };
    const array = new WkwArray(store, header, await lz4Blocks());
    await store.update(HEADER_KEY, () => [encodeHeader(header)]);
    return array;
  },
  describeDataset: async () => undefined,
  describeLayer: async () => undefined,
};
