import { isAbsolute } from "node:path";
import {
  type ByteStore,
  type DatasetProperties,
  FormatError,
  type LayerProperties,
  type MagProperties,
  openStore,
  readProperties,
  updateProperties,
  updatePropertiesSync,
} from "@lamella/formats/node";
import { equal, type Mag, magName } from "@lamella/geometry";
import { openDataset } from "./foreign/open";
import { MagArray } from "./mag-array";
import type { OpenOptions } from "./terms";

/** Layers are folders, and some file systems ignore case. */
export function refuseTakenName(location: string, layers: readonly LayerProperties[], wanted: string): void {
  if (layers.some(({ name }) => name.toLowerCase() === wanted.toLowerCase())) {
    throw new FormatError(`${location} has a layer "${wanted}" already`);
  }
}

/** A dataset's properties as last read or written, shared by the dataset, its layers and their mags. */
export class PropertiesFile {
  private constructor(
    readonly store: ByteStore,
    public current: DatasetProperties,
  ) {}

  static async read(path: string, options?: OpenOptions): Promise<PropertiesFile> {
    const { store, properties } = await openDataset(path, options);
    const readOnlyBecause = options?.readOnly ? "it was opened so" : store.access?.readOnlyBecause;
    return new PropertiesFile(openStore(store.location, { ...store.access, readOnlyBecause }), properties);
  }

  static async create(store: ByteStore, properties: DatasetProperties): Promise<PropertiesFile> {
    const written = await updateProperties(store, (existing) => {
      if (existing) throw new FormatError(`${store.location} is a dataset already`);
      return properties;
    });
    return new PropertiesFile(store, written);
  }

  get readOnly(): boolean {
    return this.store.access?.readOnlyBecause !== undefined || /^https?:/i.test(this.store.location);
  }

  /** Takes in what other writers have changed. */
  async reload(): Promise<void> {
    const before = this.current;
    const stored = await readProperties(this.store);
    // An update that ended meanwhile knows better.
    if (stored && this.current === before) this.adopt(stored);
  }

  layer(name: string, properties = this.current): LayerProperties {
    const layer = properties.dataLayers.find((candidate) => candidate.name === name);
    if (layer) return layer;
    const names = properties.dataLayers.map((other) => other.name).join(", ") || "none";
    throw new FormatError(`${this.store.location} has no layer "${name}". Its layers: ${names}`);
  }

  magEntry(layerName: string, mag: Mag): MagProperties {
    const { mags } = this.layer(layerName);
    const entry = mags.find((candidate) => equal(candidate.mag, mag));
    if (entry) return entry;
    const names = mags.map((other) => magName(other.mag)).join(", ") || "none";
    throw new FormatError(`The layer ${this.store.locate(layerName)} has no mag ${magName(mag)}. Its mags: ${names}`);
  }

  magArray(layerName: string, mag: Mag): MagArray {
    return new MagArray(this.store, this.layer(layerName), this.magEntry(layerName, mag));
  }

  addLayer(layer: LayerProperties): Promise<void> {
    return this.update((properties) => {
      refuseTakenName(this.store.location, properties.dataLayers, layer.name);
      properties.dataLayers.push(layer);
    });
  }

  updateLayer(name: string, edit: (layer: LayerProperties) => void): Promise<void> {
    return this.update((properties) => edit(this.layer(name, properties)));
  }

  checkWritable(): void {
    const reason = this.store.access?.readOnlyBecause ?? "it lies on a web server";
    if (this.readOnly) throw new FormatError(`${this.store.location} is read-only: ${reason}`);
  }

  /** `edit` changes a fresh copy of what is stored now. */
  async update(edit: (properties: DatasetProperties) => void): Promise<void> {
    this.checkWritable();
    this.adopt(await updateProperties(this.store, this.changeBy(edit)));
  }

  /** For setters, which cannot wait. `alongside` runs just before the file is replaced, and may still refuse. */
  updateSync(edit: (properties: DatasetProperties) => void, alongside?: () => void): void {
    this.checkWritable();
    if (!isAbsolute(this.store.location)) {
      throw new FormatError(`${this.store.location} is not on a local disk, which assigning a property needs`);
    }
    this.adopt(updatePropertiesSync(this.store.location, this.changeBy(edit), alongside));
  }

  /** A layer keeps the type that it was opened with, which is that of its arrays where the file says otherwise. */
  private adopt(stored: DatasetProperties): void {
    const dataLayers = stored.dataLayers.map((layer) => {
      const known = this.current.dataLayers.find(({ name, mags }) => name === layer.name && mags.length > 0);
      return known ? { ...layer, elementClass: known.elementClass, numChannels: known.numChannels } : layer;
    });
    this.current = { ...stored, dataLayers };
  }

  private changeBy(edit: (properties: DatasetProperties) => void): (stored?: DatasetProperties) => DatasetProperties {
    return (stored) => {
      if (!stored) throw new FormatError(`${this.store.location} is no longer a dataset`);
      edit(stored);
      return stored;
    };
  }
}
