import {
  type ByteStore,
  type DatasetProperties,
  FormatError,
  type LayerProperties,
  updateProperties,
} from "@lamella/formats/node";
import { equal, type Mag, magName } from "@lamella/geometry";
import { type OpenOptions, openDataset } from "./foreign/open";
import { MagArray } from "./mag-array";

/** A dataset's properties as last read or written, shared by the dataset, its layers and their mags. */
export class PropertiesFile {
  private constructor(
    readonly store: ByteStore,
    public current: DatasetProperties,
  ) {}

  static async read(path: string, options?: OpenOptions): Promise<PropertiesFile> {
    const { store, properties } = await openDataset(path, options);
    return new PropertiesFile(store, properties);
  }

  static async create(store: ByteStore, properties: DatasetProperties): Promise<PropertiesFile> {
    const written = await updateProperties(store, (existing) => {
      if (existing) throw new FormatError(`${store.location} is a dataset already`);
      return properties;
    });
    return new PropertiesFile(store, written);
  }

  layer(name: string, properties = this.current): LayerProperties {
    const layer = properties.dataLayers.find((candidate) => candidate.name === name);
    if (layer) return layer;
    const names = properties.dataLayers.map((other) => other.name).join(", ") || "none";
    throw new FormatError(`${this.store.location} has no layer "${name}". Its layers: ${names}`);
  }

  magArray(layerName: string, mag: Mag): MagArray {
    const layer = this.layer(layerName);
    const entry = layer.mags.find((candidate) => equal(candidate.mag, mag));
    if (entry) return new MagArray(this.store, layer, entry);
    const names = layer.mags.map((other) => magName(other.mag)).join(", ") || "none";
    throw new FormatError(`The layer ${this.store.locate(layerName)} has no mag ${magName(mag)}. Its mags: ${names}`);
  }

  addLayer(layer: LayerProperties): Promise<void> {
    return this.update((properties) => {
      // Layers are folders, and some file systems ignore case.
      if (properties.dataLayers.some(({ name }) => name.toLowerCase() === layer.name.toLowerCase())) {
        throw new FormatError(`${this.store.location} has a layer "${layer.name}" already`);
      }
      properties.dataLayers.push(layer);
    });
  }

  updateLayer(name: string, edit: (layer: LayerProperties) => void): Promise<void> {
    return this.update((properties) => edit(this.layer(name, properties)));
  }

  /** `edit` changes a fresh copy of what is stored now. */
  private async update(edit: (properties: DatasetProperties) => void): Promise<void> {
    this.current = await updateProperties(this.store, (stored) => {
      if (!stored) throw new FormatError(`${this.store.location} is no longer a dataset`);
      edit(stored);
      return stored;
    });
  }
}
