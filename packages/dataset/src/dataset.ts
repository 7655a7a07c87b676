import { basename } from "node:path";
import {
  arrayFormat,
  type DatasetProperties,
  elementClassOf,
  FormatError,
  openStore,
  storedBox,
  writableFormat,
} from "@lamella/formats/node";
import { type Box, DTYPES, type Dtype, isFloatDtype, type LengthUnit, type Vec3 } from "@lamella/geometry";
import { storedAxes } from "./axes";
import { removeFolder } from "./folders";
import { Layer, SegmentationLayer } from "./layer";
import { PropertiesFile } from "./properties-file";
import { checkLayerName } from "./rename";
import { StoredLayer } from "./stored-layer";
import type {
  AdditionalAxis,
  CoordinateTransformation,
  DatasetViewConfiguration,
  LayerCategory,
  LayerViewConfiguration,
  OpenOptions,
} from "./terms";
import { checkedSteps } from "./transforms";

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
  readonly coordinateTransformations?: readonly CoordinateTransformation[];
  readonly defaultViewConfiguration?: LayerViewConfiguration;
}

export function checkLayerType(category: LayerCategory, dtype: Dtype, channels: number): void {
  if (!DTYPES.includes(dtype)) throw new FormatError(`"${dtype}" is no number type: use ${DTYPES.join(", ")}`);
  if (category === "segmentation" && (isFloatDtype(dtype) || channels !== 1)) {
    throw new FormatError(`A segmentation needs one channel of integers, not ${channels} of ${dtype}`);
  }
}

/** A folder of layers that share a voxel size, described by its datasource-properties.json. */
export class Dataset {
  /** Layers are kept, because their mags hold open arrays. */
  private readonly opened = new Set<Layer>();

  /** @internal */
  readonly file: PropertiesFile;

  private constructor(file: PropertiesFile) {
    this.file = file;
  }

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

  /** Stores it at once, and needs a local disk. */
  set defaultViewConfiguration(configuration: DatasetViewConfiguration | undefined) {
    this.file.updateSync((properties) => {
      properties.defaultViewConfiguration = configuration;
    });
  }

  get readOnly(): boolean {
    return this.file.readOnly;
  }

  /** Takes in what other processes have changed. Every change made here does so too. */
  reload(): Promise<void> {
    return this.file.reload();
  }

  hasLayer(name: string): boolean {
    return this.file.current.dataLayers.some((layer) => layer.name === name);
  }

  get layers(): readonly Layer[] {
    return this.file.current.dataLayers.map(({ name }) => this.getLayer(name));
  }

  getLayer(name: string): Layer {
    const { category } = this.file.layer(name);
    const isIt = (layer: Layer): boolean =>
      layer.name === name && layer instanceof SegmentationLayer === (category !== "color");
    const layer =
      [...this.opened].find(isIt) ??
      new (category === "color" ? Layer : SegmentationLayer)(new StoredLayer(this.file, name));
    this.opened.add(layer);
    return layer;
  }

  getSegmentationLayer(name: string): SegmentationLayer {
    const layer = this.getLayer(name);
    if (layer instanceof SegmentationLayer) return layer;
    throw new FormatError(`The layer "${name}" of ${this.path} is not a segmentation`);
  }

  /** Adds a layer with no mags. */
  addLayer(name: string, options: LayerOptions & { readonly category: "segmentation" }): Promise<SegmentationLayer>;
  addLayer(name: string, options: LayerOptions): Promise<Layer>;
  async addLayer(name: string, options: LayerOptions): Promise<Layer> {
    const { category, dtypePerChannel, numChannels = 1, dataFormat = "zarr3" } = options;
    checkLayerName(name);
    checkLayerType(category, dtypePerChannel, numChannels);
    checkedSteps(name, options.coordinateTransformations, this.voxelSize);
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
      coordinateTransformations: options.coordinateTransformations,
      defaultViewConfiguration: options.defaultViewConfiguration,
    });
    await format.describeDataset(this.file.store);
    return this.getLayer(name);
  }

  /** Fails if the layer exists with another category, type, number of channels or, if one is given, format. */
  async getOrAddLayer(name: string, options: LayerOptions): Promise<Layer> {
    try {
      if (!this.hasLayer(name)) return await this.addLayer(name, options);
    } catch (error) {
      await this.reload();
      if (!this.hasLayer(name)) throw error;
    }
    const layer = this.getLayer(name);
    const wanted = { numChannels: 1, ...options, dataFormat: arrayFormat(options.dataFormat ?? layer.dataFormat).name };
    for (const field of ["category", "dtypePerChannel", "numChannels", "dataFormat"] as const) {
      if (wanted[field] === layer[field]) continue;
      throw new FormatError(`The layer ${layer.path} has the ${field} ${layer[field]}, not ${wanted[field]}`);
    }
    return layer;
  }

  /** The same as assigning the layer's `name`. */
  async renameLayer(name: string, newName: string): Promise<Layer> {
    const layer = this.getLayer(name);
    layer.name = newName;
    return layer;
  }

  /** Deletes the layer's folder too, but never files that it only links or refers to. */
  async deleteLayer(name: string): Promise<void> {
    const layer = this.getLayer(name);
    const { folder } = layer.stored;
    // The entry goes first, so that an interruption leaves no layer listed with half of its files.
    await this.file.update((properties) => {
      layer.stored.checkUnshared(folder.location, properties);
      properties.dataLayers = properties.dataLayers.filter((other) => other.name !== name);
    });
    this.opened.delete(layer);
    await removeFolder(folder);
  }
}
