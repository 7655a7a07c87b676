import { basename } from "node:path";
import {
  type DatasetProperties,
  type DatasetViewConfiguration,
  elementClassOf,
  FormatError,
  type LayerCategory,
  type LayerViewConfiguration,
  openStore,
  storedBox,
  writableFormat,
} from "@lamella/formats/node";
import { type Box, type Dtype, isFloatDtype, type LengthUnit, type Vec3 } from "@lamella/geometry";
import { storedAxes } from "./axes";
import type { OpenOptions } from "./foreign/open";
import { Layer, SegmentationLayer } from "./layer";
import { PropertiesFile } from "./properties-file";
import type { AdditionalAxis } from "./terms";

export interface DatasetOptions {
  /** The size of a voxel of mag 1, in `unit`. */
  readonly voxelSize: Vec3;
  /** Default: nanometer. */
  readonly unit?: LengthUnit;
  /** Default: the folder's name. */
  readonly name?: string;
  readonly description?: string;
  readonly defaultViewConfiguration?: DatasetViewConfiguration;
}

export interface LayerOptions {
  readonly category: LayerCategory;
  readonly dtypePerChannel: Dtype;
  /** Default: 1. */
  readonly numChannels?: number;
  /** In voxels of mag 1. Default: empty. */
  readonly boundingBox?: Box;
  /** zarr3, zarr2, wkw or precomputed. Default: zarr3. */
  readonly dataFormat?: string;
  /** Only Zarr can hold them. */
  readonly additionalAxes?: readonly AdditionalAxis[];
  readonly largestSegmentId?: bigint;
  readonly defaultViewConfiguration?: LayerViewConfiguration;
}

export function checkLayerName(name: string): void {
  if (!/^[\w$@-][\w$@.-]*$/.test(name) || name.endsWith(".json")) {
    throw new FormatError(`"${name}" cannot name a layer: use letters, digits and _ $ @ - . with no dot first`);
  }
}

export function checkLayerType(category: LayerCategory, dtype: Dtype, channels: number): void {
  if (category === "segmentation" && (isFloatDtype(dtype) || channels !== 1)) {
    throw new FormatError(`A segmentation needs one channel of integers, not ${channels} of ${dtype}`);
  }
}

/** A folder of layers that share a voxel size, described by its datasource-properties.json. */
export class Dataset {
  /** Layers are kept, because their mags hold open arrays. */
  private readonly opened = new Map<string, Layer>();

  private constructor(private readonly file: PropertiesFile) {}

  /** Also opens OME-Zarr, Zarr, N5, precomputed and WKW data that has no properties, read-only. `path` may be a URL. */
  static async open(path: string, options?: OpenOptions): Promise<Dataset> {
    return new Dataset(await PropertiesFile.read(path, options));
  }

  /** Fails if `path` holds a dataset already. */
  static async create(path: string, options: DatasetOptions): Promise<Dataset> {
    const store = openStore(path);
    const properties: DatasetProperties = {
      version: 1,
      id: { name: options.name ?? basename(store.location), team: "" },
      description: options.description,
      scale: { factor: options.voxelSize, unit: options.unit ?? "nanometer" },
      dataLayers: [],
      defaultViewConfiguration: options.defaultViewConfiguration,
    };
    return new Dataset(await PropertiesFile.create(store, properties));
  }

  get path(): string {
    return this.file.store.location;
  }

  /** The name of the dataset's folder. */
  get name(): string {
    return basename(this.path);
  }

  get description(): string | undefined {
    return this.file.current.description;
  }

  get voxelSize(): Vec3 {
    return this.file.current.scale.factor;
  }

  get unit(): LengthUnit {
    return this.file.current.scale.unit;
  }

  get defaultViewConfiguration(): DatasetViewConfiguration | undefined {
    return this.file.current.defaultViewConfiguration;
  }

  get layers(): readonly Layer[] {
    return this.file.current.dataLayers.map(({ name }) => this.getLayer(name));
  }

  getLayer(name: string): Layer {
    const { category } = this.file.layer(name);
    const layer = this.opened.get(name) ?? new (category === "color" ? Layer : SegmentationLayer)(this.file, name);
    this.opened.set(name, layer);
    return layer;
  }

  getSegmentationLayer(name: string): SegmentationLayer {
    const layer = this.getLayer(name);
    if (layer instanceof SegmentationLayer) return layer;
    throw new FormatError(`The layer "${name}" of ${this.path} is not a segmentation`);
  }

  /** Adds a layer with no mags. */
  async addLayer(name: string, options: LayerOptions): Promise<Layer> {
    const { category, dtypePerChannel, numChannels = 1, dataFormat = "zarr3" } = options;
    checkLayerName(name);
    checkLayerType(category, dtypePerChannel, numChannels);
    const format = writableFormat(dataFormat);
    await this.file.addLayer({
      name,
      category,
      boundingBox: storedBox(options.boundingBox ?? { topLeft: [0, 0, 0], size: [0, 0, 0] }),
      elementClass: elementClassOf(dtypePerChannel, numChannels),
      numChannels,
      dataFormat: format.name,
      mags: [],
      additionalAxes: storedAxes(options.additionalAxes ?? [], dataFormat),
      largestSegmentId: options.largestSegmentId,
      defaultViewConfiguration: options.defaultViewConfiguration,
    });
    await format.describeDataset(this.file.store);
    return this.getLayer(name);
  }
}
