import {
  arrayFormat,
  type Block,
  type ByteStore,
  boxOf,
  type ChunkedArray,
  FormatError,
  type Index,
  type LayerProperties,
  type MagProperties,
  type Region,
  readBlock,
  resolveStore,
  type VoxelSize,
  type VoxelType,
  voxelTypeOf,
  writeRegion,
} from "@lamella/formats/node";
import {
  AXES,
  allocateVoxels,
  type Box,
  boxEnd,
  boxInMag,
  type Mag,
  magName,
  multiply,
  nanometersPer,
  perAxis,
  type Vec3,
  type Voxels,
} from "@lamella/geometry";
import { axisNamesOf, axisOrderOf, SPATIAL_AXES } from "./axes";

/** A position on each additional axis, such as `{ t: 3 }`. An axis left out is taken at its start. */
export type AxisPositions = Readonly<Record<string, number>>;

export interface MagLayout {
  readonly chunkShape: Vec3;
  /** The voxels that one file holds. */
  readonly shardShape: Vec3;
  readonly compress: boolean;
}

/** The far corner of `box`, which is in voxels of mag 1, rounded up to whole shards of a mag. */
const extentFor = (box: Box, mag: Mag, shardShape: Vec3): Vec3 =>
  multiply(boxEnd(boxInMag(box, multiply(mag, shardShape))), shardShape);

/** Maps a mag's channels and x, y, z onto the dimensions of its N-dimensional array, which it opens on first use. */
export class MagArray {
  readonly type: VoxelType;
  private opening?: Promise<ChunkedArray>;
  private readonly axisOrder: Readonly<Record<string, number | undefined>>;

  constructor(
    private readonly dataset: ByteStore,
    private readonly layer: LayerProperties,
    private readonly entry: MagProperties,
  ) {
    this.type = voxelTypeOf(layer);
    this.axisOrder = axisOrderOf(layer, entry);
  }

  /** Writes an empty array, and returns its entry for the layer's properties. */
  static async create(
    dataset: ByteStore,
    layer: LayerProperties,
    mag: Mag,
    { chunkShape, shardShape, compress }: MagLayout,
    { factor, unit }: VoxelSize,
  ): Promise<MagProperties> {
    const { dtype, channels } = voxelTypeOf(layer);
    const path = `./${layer.name}/${magName(mag)}`;
    const store = resolveStore(dataset, path);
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
        shape: dimensions(extentFor(boxOf(layer.boundingBox), mag, shardShape), ([, end]) => end),
        chunkShape: dimensions(chunkShape, () => 1),
        shardShape: dimensions(shardShape, () => 1),
        compressed: compress,
        axisNames: axisNamesOf(layer),
      },
      level,
    );
    return { mag, path, axisOrder };
  }

  async layout(): Promise<MagLayout> {
    const { chunkShape, shardShape, compressed } = await this.open();
    return { chunkShape: this.spatial(chunkShape, 1), shardShape: this.spatial(shardShape, 1), compress: compressed };
  }

  async read(box: Box, at?: AxisPositions): Promise<Voxels> {
    const array = await this.open();
    const voxels = allocateVoxels(box, this.type.dtype, this.type.channels);
    await readBlock(array, this.blockOf(array, voxels, at));
    return voxels;
  }

  async write(box: Box, voxelsOf: (tile: Box) => Promise<Voxels>, tileShape?: Vec3, at?: AxisPositions): Promise<void> {
    const array = await this.open();
    const valuesOf = async ({ origin, shape }: Region): Promise<Block> =>
      this.blockOf(array, await voxelsOf({ topLeft: this.spatial(origin, 0), size: this.spatial(shape, 1) }), at);
    const tile = tileShape && this.withSpatial(array.shardShape, tileShape);
    await writeRegion(array, this.regionOf(array, box, at), valuesOf, tile);
  }

  /** Grows the array to hold `box`, which is in voxels of mag 1. */
  async cover(box: Box): Promise<void> {
    const array = await this.open();
    const end = this.withSpatial(array.shape, extentFor(box, this.entry.mag, this.spatial(array.shardShape, 1)));
    await array.grow(end, array.offset && this.withSpatial(array.offset, boxInMag(box, this.entry.mag).topLeft));
  }

  private open(): Promise<ChunkedArray> {
    this.opening ??= this.find().catch((error: unknown) => {
      this.opening = undefined;
      throw error;
    });
    return this.opening;
  }

  private async find(): Promise<ChunkedArray> {
    const { mag, path } = this.entry;
    const paths = path ? [path] : [magName(mag), mag.join("-")].map((name) => `${this.layer.name}/${name}`);
    const stores = paths.map((candidate) => resolveStore(this.dataset, candidate));
    for (const store of stores) {
      const array = await arrayFormat(this.layer.dataFormat).open(store);
      if (!array) continue;
      if (array.dtype !== this.type.dtype) {
        throw new FormatError(`${store.location} holds ${array.dtype}, but its layer is declared ${this.type.dtype}`);
      }
      if (Object.values(this.axisOrder).some((dimension = 0) => dimension >= array.shape.length)) {
        throw new FormatError(`${store.location} has ${array.shape.length} dimensions, too few for its axisOrder`);
      }
      return array;
    }
    throw new FormatError(`${stores[0].location} holds no ${this.layer.dataFormat} array`);
  }

  private spatial(index: Index, absent: number): Vec3 {
    return perAxis((axis) => index[this.axisOrder[SPATIAL_AXES[axis]] ?? -1] ?? absent);
  }

  private withSpatial(index: Index, values: Vec3, channel?: number): number[] {
    const result = [...index];
    SPATIAL_AXES.forEach((name, axis) => {
      const dimension = this.axisOrder[name];
      if (dimension !== undefined) result[dimension] = values[axis];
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

  private blockOf(array: ChunkedArray, { box, channels, data }: Voxels, at?: AxisPositions): Block {
    const [width, height] = box.size;
    const strides = this.withSpatial(
      array.shape.map(() => 0),
      [channels, channels * width, channels * width * height],
      1,
    );
    return { ...this.regionOf(array, box, at), strides, data };
  }
}
