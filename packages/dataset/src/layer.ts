import {
  arrayFormat,
  boxOf,
  FormatError,
  type LayerCategory,
  type LayerProperties,
  type LayerViewConfiguration,
  resolveStore,
  storedBox,
  voxelTypeOf,
} from "@lamella/formats/node";
import {
  type Box,
  BUCKET_EDGE,
  compareMags,
  type Dtype,
  equal,
  type Mag,
  magName,
  multiply,
  parseMag,
  uniteBoxes,
  type Vec3,
} from "@lamella/geometry";
import { axisNamesOf } from "./axes";
import { MagArray } from "./mag-array";
import { MagView } from "./mag-view";
import type { PropertiesFile } from "./properties-file";

/** `2`, `"2-2-1"` or `[2, 2, 1]`. */
export type MagLike = Mag | string | number;

export interface MagOptions {
  /** Powers of two. Default: 32 on each axis. */
  readonly chunkShape?: Vec3;
  /** Powers of two. Default: 32 on each axis. */
  readonly chunksPerShard?: Vec3;
  /** Default: true. */
  readonly compress?: boolean;
}

const DEFAULT_CHUNK_SHAPE: Vec3 = [BUCKET_EDGE, BUCKET_EDGE, BUCKET_EDGE];

/** One image or segmentation of a dataset, stored as a pyramid of mags. */
export class Layer {
  private readonly opened = new Map<string, { view: MagView; array: MagArray }>();

  /** @internal */
  constructor(
    protected readonly file: PropertiesFile,
    readonly name: string,
  ) {}

  protected get properties(): LayerProperties {
    return this.file.layer(this.name);
  }

  get path(): string {
    return this.file.store.locate(this.name);
  }

  get category(): LayerCategory {
    return this.properties.category;
  }

  /** In voxels of mag 1. */
  get boundingBox(): Box {
    return boxOf(this.properties.boundingBox);
  }

  get dataFormat(): string {
    return this.properties.dataFormat;
  }

  get dtypePerChannel(): Dtype {
    return voxelTypeOf(this.properties).dtype;
  }

  get numChannels(): number {
    return voxelTypeOf(this.properties).channels;
  }

  /** Axes beyond x, y, z and the channel, such as time. The upper bound is not included. */
  get additionalAxes(): readonly { readonly name: string; readonly bounds: readonly [number, number] }[] {
    return (this.properties.additionalAxes ?? []).map(({ name, bounds }) => ({ name, bounds }));
  }

  get defaultViewConfiguration(): LayerViewConfiguration | undefined {
    return this.properties.defaultViewConfiguration;
  }

  /** Finest first. */
  get mags(): readonly MagView[] {
    return this.properties.mags
      .map(({ mag }) => mag)
      .sort(compareMags)
      .map((mag) => this.getMag(mag));
  }

  hasMag(mag: MagLike): boolean {
    return this.properties.mags.some((entry) => equal(entry.mag, parseMag(mag)));
  }

  getMag(mag: MagLike): MagView {
    return this.open(parseMag(mag)).view;
  }

  getFinestMag(): MagView {
    const [finest] = this.mags;
    if (!finest) throw new FormatError(`The layer ${this.path} has no mags`);
    return finest;
  }

  async addMag(magLike: MagLike, options: MagOptions = {}): Promise<MagView> {
    const mag = parseMag(magLike);
    const { chunkShape = DEFAULT_CHUNK_SHAPE, chunksPerShard = [32, 32, 32], compress = true } = options;
    if (![...chunkShape, ...chunksPerShard].every((extent) => extent >= 1 && Number.isInteger(Math.log2(extent)))) {
      throw new FormatError(`chunkShape (${chunkShape}) and chunksPerShard (${chunksPerShard}) must be powers of two`);
    }
    const refuseDuplicate = (layer: LayerProperties): void => {
      if (layer.mags.some((entry) => equal(entry.mag, mag))) {
        throw new FormatError(`The layer ${this.path} has the mag ${magName(mag)} already`);
      }
    };
    refuseDuplicate(this.properties);
    const shardShape = multiply(chunkShape, chunksPerShard);
    const entry = await MagArray.create(
      this.file.store,
      this.properties,
      mag,
      {
        chunkShape,
        shardShape,
        compress,
      },
      this.file.current.scale,
    );
    await this.file.updateLayer(this.name, (layer) => {
      refuseDuplicate(layer);
      layer.mags = [...layer.mags, entry].sort((a, b) => compareMags(a.mag, b.mag));
    });
    await arrayFormat(this.dataFormat).describeLayer(resolveStore(this.file.store, this.name), {
      voxelSize: this.file.current.scale.factor,
      unit: this.file.current.scale.unit,
      axisNames: axisNamesOf(this.properties),
      levels: this.mags.map((view) => ({ mag: view.mag, path: magName(view.mag) })),
    });
    return this.getMag(mag);
  }

  /** Makes the bounding box hold `box` too. */
  async growBoundingBox(box: Box): Promise<void> {
    if (box.topLeft.some((start) => start < 0))
      throw new FormatError(`A layer cannot start at ${box.topLeft}, below 0`);
    // The arrays grow first, so that the stored box never promises more than they hold.
    for (const { mag } of this.properties.mags) await this.open(mag).array.cover(box);
    await this.file.updateLayer(this.name, (layer) => {
      layer.boundingBox = { ...layer.boundingBox, ...storedBox(uniteBoxes(boxOf(layer.boundingBox), box)) };
    });
  }

  private open(mag: Mag): { view: MagView; array: MagArray } {
    const known = this.opened.get(magName(mag));
    if (known) return known;
    const array = this.file.magArray(this.name, mag);
    const opened = { array, view: new MagView(this, mag, array) };
    this.opened.set(magName(mag), opened);
    return opened;
  }
}

export class SegmentationLayer extends Layer {
  get largestSegmentId(): bigint | undefined {
    return this.properties.largestSegmentId;
  }

  setLargestSegmentId(id: bigint): Promise<void> {
    return this.file.updateLayer(this.name, (layer) => {
      layer.largestSegmentId = id;
    });
  }
}
