import {
  arrayFormat,
  type Block,
  type ByteStore,
  boxOf,
  type ChunkedArray,
  copyBlock,
  FormatError,
  holdsRegion,
  type Index,
  indexOf,
  type LayerProperties,
  type MagProperties,
  openStore,
  type Region,
  readBlock,
  resolveStore,
  type VoxelSize,
  type VoxelType,
  visitChunks,
  voxelTypeOf,
  writeRegion,
} from "@lamella/formats/node";
import {
  AXES,
  allocateVoxels,
  type Box,
  boxEnd,
  boxInMag,
  intersectBoxes,
  isEmptyBox,
  type Mag,
  magName,
  multiply,
  nanometersPer,
  perAxis,
  product,
  type Vec3,
  type Voxels,
} from "@lamella/geometry";
import { axisNamesOf, axisOrderOf, SPATIAL_AXES } from "./axes";
import type { AxisPositions, MagLayout } from "./terms";

/** All that another thread or machine needs to open a mag, listed or not. */
export interface MagAddress {
  readonly dataset: string;
  readonly access?: ByteStore["access"];
  readonly layer: LayerProperties;
  readonly entry: MagProperties;
}

export const arrayAt = ({ dataset, access, layer, entry }: MagAddress): MagArray =>
  new MagArray(openStore(dataset, access), layer, entry);

/** Where a mag may lie, in the order to try. */
export function storesOf(dataset: ByteStore, layer: string, { mag, path }: MagProperties): ByteStore[] {
  const paths = path ? [path] : [...new Set([magName(mag), mag.join("-")])].map((name) => `${layer}/${name}`);
  return paths.map((candidate) => resolveStore(dataset, candidate));
}

/** The far corner of `box`, rounded up to whole shards. */
const extentFor = (box: Box, shardShape: Vec3): Vec3 => multiply(boxEnd(boxInMag(box, shardShape)), shardShape);

/** Maps a mag's channels and x, y, z onto the dimensions of its N-dimensional array, which it opens on first use. */
export class MagArray {
  readonly type: VoxelType;
  private opening?: Promise<ChunkedArray>;
  private found?: ByteStore;
  private readonly axisOrder: Readonly<Record<string, number | undefined>>;

  constructor(
    private readonly dataset: ByteStore,
    private readonly layer: LayerProperties,
    private readonly entry: MagProperties,
  ) {
    this.type = voxelTypeOf(layer);
    this.axisOrder = axisOrderOf(layer, entry);
  }

  /** Writes an empty array. */
  static async create(
    store: ByteStore,
    layer: LayerProperties,
    mag: Mag,
    { chunkShape, shardShape, compress }: MagLayout,
    { factor, unit }: VoxelSize,
  ): Promise<void> {
    const { dtype, channels } = voxelTypeOf(layer);
    const axisOrder = axisOrderOf(layer);
    const dimensions = (spatial: Vec3, additional: (bounds: readonly number[]) => number): number[] => {
      const extents = axisNamesOf(layer).map(() => 1);
      if (axisOrder.c !== undefined) extents[axisOrder.c] = channels;
      for (const axis of AXES) extents[axisOrder[SPATIAL_AXES[axis]] ?? -1] = spatial[axis];
      for (const { index, bounds } of layer.additionalAxes ?? []) extents[index] = additional(bounds);
      return [...extents];
    };
    const resolution = perAxis((axis) => Number((factor[axis] * mag[axis] * nanometersPer(unit)).toPrecision(15)));
    const level = { resolution, box: boxInMag(boxOf(layer.boundingBox), mag), category: layer.category };
    await arrayFormat(layer.dataFormat).create(
      store,
      {
        dtype,
        shape: dimensions(extentFor(level.box, shardShape), ([, end]) => end),
        chunkShape: dimensions(chunkShape, () => 1),
        shardShape: dimensions(shardShape, () => 1),
        compressed: compress,
        axisNames: axisNamesOf(layer),
      },
      level,
    );
  }

  async layout(): Promise<MagLayout> {
    const { chunkShape, shardShape, compressed } = await this.open();
    return { chunkShape: this.spatial(chunkShape, 1), shardShape: this.spatial(shardShape, 1), compress: compressed };
  }

  get address(): MagAddress {
    return { dataset: this.dataset.location, access: this.dataset.access, layer: this.layer, entry: this.entry };
  }

  /** The folder that holds the array. */
  async store(): Promise<ByteStore> {
    await this.open();
    return this.found ?? this.dataset;
  }

  async hasOtherChannels(): Promise<boolean> {
    return ((await this.open()).shape[this.axisOrder.c ?? -1] ?? 1) > this.type.channels;
  }

  async read(box: Box, at?: AxisPositions): Promise<Voxels> {
    const voxels = allocateVoxels(box, this.type.dtype, this.type.channels);
    await this.readInto(voxels, box, at);
    return voxels;
  }

  /** Reads the part `box` of `voxels`, which holds zeros. */
  async readInto(voxels: Voxels, box: Box, at?: AxisPositions): Promise<void> {
    const array = await this.open();
    await readBlock(array, this.blockOf(array, voxels, at), this.regionOf(array, box, at));
  }

  /**
   * Passes `box` to `visit` in parts, without putting them together. They meet at multiples of `unit`, are valid only
   * during the call, and may leave out zeros.
   */
  async readParts(box: Box, at: AxisPositions, visit: (part: Voxels) => void, unit: Vec3 = [1, 1, 1]): Promise<void> {
    const array = await this.open();
    const region = this.regionOf(array, box, at);
    const { dtype, channels } = this.type;
    const [chunkShape, offset] = [
      this.spatial(array.chunkShape, 1),
      array.offset ? this.spatial(array.offset, 0) : [0, 0, 0],
    ];
    const chunkChannels = array.chunkShape[this.axisOrder.c ?? -1] ?? 1;
    const areChunksParts =
      array.fillValue === 0 &&
      holdsRegion(array, region) &&
      ((this.entry.channelIndex ?? 0) % chunkChannels) + channels <= chunkChannels &&
      AXES.every((axis) => chunkShape[axis] % unit[axis] === 0 && offset[axis] % unit[axis] === 0);
    if (!areChunksParts) return visit(await this.read(box, at));

    const packed = this.stridesOf(array, chunkShape);
    await visitChunks(array, region, (chunk) => {
      const part = intersectBoxes(this.boxOf(chunk), box);
      const isWhole = chunk.data.length === product(part.size) * channels;
      if (isWhole && chunk.strides.every((stride, i) => stride === packed[i] || chunk.shape[i] === 1)) {
        return visit({ box: part, dtype, channels, data: chunk.data });
      }
      const voxels = allocateVoxels(part, dtype, channels);
      copyBlock(chunk, this.blockOf(array, voxels, at));
      visit(voxels);
    });
  }

  async write(box: Box, voxelsOf: (tile: Box) => Promise<Voxels>, tileShape?: Vec3, at?: AxisPositions): Promise<void> {
    const array = await this.open();
    // The layer may have grown in another process, which did not know this mag.
    await this.coverInMag(box);
    const valuesOf = async (tile: Region): Promise<Block> => this.blockOf(array, await voxelsOf(this.boxOf(tile)), at);
    const tile = tileShape && this.withSpatial(array.shardShape, tileShape);
    await writeRegion(array, this.regionOf(array, box, at), valuesOf, tile);
  }

  /** Grows the array to hold `box`, which is in voxels of mag 1. */
  cover(box: Box): Promise<void> {
    return this.coverInMag(boxInMag(box, this.entry.mag));
  }

  private async coverInMag(box: Box): Promise<void> {
    const array = await this.open();
    if (isEmptyBox(box) || holdsRegion(array, this.regionOf(array, box))) return;
    const end = this.withSpatial(array.shape, extentFor(box, this.spatial(array.shardShape, 1)));
    await array.grow(end, array.offset && this.withSpatial(array.offset, box.topLeft));
  }

  private open(): Promise<ChunkedArray> {
    this.opening ??= this.find().catch((error: unknown) => {
      this.opening = undefined;
      throw error;
    });
    return this.opening;
  }

  private async find(): Promise<ChunkedArray> {
    const stores = storesOf(this.dataset, this.layer.name, this.entry);
    for (const store of stores) {
      const array = await arrayFormat(this.layer.dataFormat).open(store);
      if (!array) continue;
      if (array.dtype !== this.type.dtype) {
        throw new FormatError(`${store.location} holds ${array.dtype}, but its layer is declared ${this.type.dtype}`);
      }
      if (Object.values(this.axisOrder).some((dimension = 0) => dimension >= array.shape.length)) {
        throw new FormatError(`${store.location} has ${array.shape.length} dimensions, too few for its axisOrder`);
      }
      this.found = store;
      return array;
    }
    throw new FormatError(`${stores[0].location} holds no ${this.layer.dataFormat} array`);
  }

  private spatial(index: Index, absent: number): Vec3 {
    const { x, y, z } = this.axisOrder;
    return [
      x === undefined ? absent : index[x],
      y === undefined ? absent : index[y],
      z === undefined ? absent : index[z],
    ];
  }

  private withSpatial(index: Index, values: Vec3, channel?: number): number[] {
    const result = indexOf(index.length, (dimension) => index[dimension]);
    SPATIAL_AXES.forEach((name, axis) => {
      const dimension = this.axisOrder[name];
      if (dimension !== undefined) result[dimension] = Math.trunc(values[axis]);
    });
    if (channel !== undefined && this.axisOrder.c !== undefined) result[this.axisOrder.c] = channel;
    return result;
  }

  private regionOf(array: ChunkedArray, box: Box, at: AxisPositions = {}): Region {
    const axes = this.layer.additionalAxes ?? [];
    const unknown = Object.keys(at).find((name) => !axes.some((axis) => axis.name === name));
    if (unknown) throw new FormatError(`The layer "${this.layer.name}" has no axis "${unknown}"`);
    const origin = this.withSpatial(
      array.shape.map(() => 0),
      box.topLeft,
      this.entry.channelIndex,
    );
    for (const { name, bounds, index } of axes) {
      origin[index] = at[name] ?? bounds[0];
      if (origin[index] < bounds[0] || origin[index] >= bounds[1]) {
        throw new FormatError(`${name}=${origin[index]} lies outside the axis, ${bounds[0]} to ${bounds[1] - 1}`);
      }
    }
    const shape = this.withSpatial(
      array.shape.map(() => 1),
      box.size,
      this.type.channels,
    );
    // An array without a z dimension is the plane z = 0.
    return this.axisOrder.z === undefined && box.topLeft[2] !== 0
      ? { origin, shape: shape.map(() => 0) }
      : { origin, shape };
  }

  private boxOf({ origin, shape }: Region): Box {
    return { topLeft: this.spatial(origin, 0), size: this.spatial(shape, 1) };
  }

  private stridesOf(array: ChunkedArray, [width, height]: Vec3): Index {
    const { channels } = this.type;
    const zeros = array.shape.map(() => 0);
    return this.withSpatial(zeros, [channels, channels * width, channels * width * height], 1);
  }

  private blockOf(array: ChunkedArray, { box, data }: Voxels, at?: AxisPositions): Block {
    return { ...this.regionOf(array, box, at), strides: this.stridesOf(array, box.size), data };
  }
}
