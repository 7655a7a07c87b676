import { FormatError } from "@lamella/formats/node";
import {
  type Box,
  boxInMag,
  equal,
  intersectBoxes,
  isArrayOf,
  isEmptyBox,
  type Mag,
  magName,
  multiply,
  product,
  type Vec3,
  type VoxelArray,
  type Voxels,
} from "@lamella/geometry";
import type { Layer } from "./layer";
import type { MagArray } from "./mag-array";
import { compressMag } from "./mags/compress";
import { readVoxels } from "./mags/large-read";
import type { AxisPositions, MagLayout, RunOptions } from "./terms";

export interface ReadOptions {
  readonly at?: AxisPositions;
}

export interface WriteOptions extends ReadOptions {
  /** Lets the write grow the layer's bounding box. */
  readonly allowResize?: boolean;
}

export interface TileOptions extends WriteOptions {
  /** A multiple of the chunk shape. Default: the shard shape. */
  readonly tileShape?: Vec3;
}

const describeBox = ({ topLeft, size }: Box): string => `${topLeft},${size}`;

const holds = (inner: Box, outer: Box): boolean => equal(intersectBoxes(inner, outer).size, inner.size);

export function checkBox(box: Box): void {
  if (![...box.topLeft, ...box.size].every(Number.isSafeInteger) || isEmptyBox(box)) {
    throw new FormatError(`${describeBox(box)} is not a box: it needs whole numbers and a size of at least 1`);
  }
}

/** One level of a layer's pyramid. In all data the channel runs fastest, then x, y and z. */
export class MagView {
  readonly layer: Layer;
  readonly mag: Mag;

  /** @internal */
  constructor(layer: Layer, mag: Mag) {
    this.layer = layer;
    this.mag = mag;
  }

  private get array(): MagArray {
    return this.layer.stored.array(this.mag);
  }

  /** Such as `2` or `2-2-1`. */
  get name(): string {
    return magName(this.mag);
  }

  get path(): string {
    return this.layer.stored.storeOf(this.mag).location;
  }

  /** If the layer is, or if the mag only links or refers to its files. */
  get readOnly(): boolean {
    return this.layer.readOnly || !this.layer.stored.owns(this.mag);
  }

  /** The layer's bounding box, in voxels of this mag. */
  get boxInMag(): Box {
    return boxInMag(this.layer.boundingBox, this.mag);
  }

  layout(): Promise<MagLayout> {
    return this.array.layout();
  }

  /** The voxels of this mag that `box`, in voxels of mag 1, touches. What was never written is 0. */
  async read(box: Box = this.layer.boundingBox, options?: ReadOptions): Promise<Voxels> {
    checkBox(box);
    return this.readInMag(boxInMag(box, this.mag), options);
  }

  /** Like `read`, with the box in voxels of this mag. */
  async readInMag(box: Box, { at }: ReadOptions = {}): Promise<Voxels> {
    checkBox(box);
    return readVoxels(this.array, box, at);
  }

  /** Writes the voxels of this mag that `box`, in voxels of mag 1, touches. Each file changes atomically. */
  async write(data: VoxelArray, box: Box = this.layer.boundingBox, options?: WriteOptions): Promise<void> {
    checkBox(box);
    this.layer.stored.checkWritable(this.mag);
    const voxels = this.checked(data, boxInMag(box, this.mag));
    if (options?.allowResize && !holds(box, this.layer.boundingBox)) await this.layer.growBoundingBox(box);
    await this.writeInMag(data, voxels.box, options);
  }

  /** Like `write`, with the box in voxels of this mag. */
  async writeInMag(data: VoxelArray, box: Box, options: WriteOptions = {}): Promise<void> {
    const voxels = this.checked(data, box);
    await this.makeRoom(box, options);
    await this.array.write(box, async () => voxels, undefined, options.at);
  }

  /**
   * Writes a box of this mag's voxels that need not fit in memory, each file once. `dataOf` is asked for one tile at a
   * time, and asked again if another process changes the same file meanwhile.
   */
  async writeTiles(
    box: Box,
    dataOf: (tile: Box) => VoxelArray | Promise<VoxelArray>,
    options: TileOptions = {},
  ): Promise<void> {
    const { chunkShape } = await this.layout();
    if (options.tileShape?.some((extent, axis) => extent < 1 || extent % chunkShape[axis] !== 0)) {
      throw new FormatError(`tileShape (${options.tileShape}) must be a multiple of the chunk shape (${chunkShape})`);
    }
    await this.makeRoom(box, options);
    await this.array.write(box, async (tile) => this.checked(await dataOf(tile), tile), options.tileShape, options.at);
  }

  /** Replaces the mag by a compressed copy of what lies in the layer's box. Nobody may write to it meanwhile. */
  async compress(options: RunOptions = {}): Promise<void> {
    await compressMag(this.layer.stored, this.mag, options);
  }

  private async makeRoom(box: Box, { allowResize }: WriteOptions): Promise<void> {
    checkBox(box);
    this.layer.stored.checkWritable(this.mag);
    if (holds(box, this.boxInMag)) return;
    if (!allowResize) {
      throw new FormatError(
        `The box ${describeBox(box)} leaves ${describeBox(this.boxInMag)}, that of ${this.layer.path}: pass allowResize`,
      );
    }
    await this.layer.growBoundingBox({ topLeft: multiply(box.topLeft, this.mag), size: multiply(box.size, this.mag) });
  }

  private checked(data: VoxelArray, box: Box): Voxels {
    const { dtypePerChannel: dtype, numChannels: channels, path } = this.layer;
    const length = product(box.size) * channels;
    if (!isArrayOf(dtype, data) || data.length !== length) {
      throw new FormatError(
        `${path} needs ${length} ${dtype} values for this box, not ${data.length} in a ${data.constructor.name}`,
      );
    }
    return { box, dtype, channels, data };
  }
}
