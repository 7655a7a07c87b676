import {
  arrayFormat,
  type ByteStore,
  boxOf,
  type DatasetProperties,
  FormatError,
  type LayerProperties,
  type MagProperties,
  resolveStore,
  storedBox,
} from "@lamella/formats/node";
import { type Box, compareMags, equal, isEmptyBox, type Mag, magName, uniteBoxes } from "@lamella/geometry";
import { axisNamesOf } from "./axes";
import { isLink, pathWithin, realLocation, removeFolder } from "./folders";
import { arrayAt, type MagAddress, type MagArray, storesOf } from "./mag-array";
import type { PropertiesFile } from "./properties-file";

/** A layer's entry in the properties, and its folder. `Layer` and `MagView` are its public faces. */
export class StoredLayer {
  private readonly arrays = new Map<string, MagArray>();
  /** The arrays were opened under these properties. Newer ones may name other paths and a larger box. */
  private arraysOf?: DatasetProperties;

  constructor(
    readonly file: PropertiesFile,
    public name: string,
  ) {}

  get properties(): LayerProperties {
    return this.file.layer(this.name);
  }

  get folder(): ByteStore {
    return resolveStore(this.file.store, `./${this.name}`);
  }

  get path(): string {
    return this.file.store.locate(this.name);
  }

  get box(): Box {
    return boxOf(this.properties.boundingBox);
  }

  /** Finest first. */
  get mags(): Mag[] {
    return this.properties.mags.map(({ mag }) => mag).sort(compareMags);
  }

  get readOnly(): boolean {
    return this.file.readOnly || Boolean(arrayFormat(this.properties.dataFormat).readOnly) || isLink(this.path);
  }

  has(mag: Mag): boolean {
    return this.properties.mags.some((entry) => equal(entry.mag, mag));
  }

  array(mag: Mag): MagArray {
    if (this.arraysOf !== this.file.current) this.arrays.clear();
    this.arraysOf = this.file.current;
    const array = this.arrays.get(magName(mag)) ?? this.file.magArray(this.name, mag);
    this.arrays.set(magName(mag), array);
    return array;
  }

  /** Leaves out what tasks do not need, so that it does not change their ids. */
  address(entry: MagProperties): MagAddress {
    const { name, category, boundingBox, elementClass, numChannels, dataFormat, additionalAxes } = this.properties;
    const layer = { name, category, boundingBox, elementClass, numChannels, dataFormat, additionalAxes, mags: [] };
    return { dataset: this.file.store.location, access: this.file.store.access, layer, entry };
  }

  addressOf(mag: Mag): MagAddress {
    return this.address(this.file.magEntry(this.name, mag));
  }

  storeOf(mag: Mag): ByteStore {
    return storesOf(this.file.store, this.name, this.file.magEntry(this.name, mag))[0];
  }

  /** Whether the mag's files lie in the layer's folder, and not just a path or a link to them. */
  owns(mag: Mag): boolean {
    const { location } = this.storeOf(mag);
    return pathWithin(this.path, location) !== undefined && !isLink(location);
  }

  liesOutsideDataset(mag: Mag): boolean {
    return pathWithin(realLocation(this.file.store.location), realLocation(this.storeOf(mag).location)) === undefined;
  }

  checkWritable(mag?: Mag): void {
    this.file.checkWritable();
    if (this.readOnly) throw new FormatError(`The layer ${this.path} is read-only, as a link or by its format`);
    if (mag && !this.owns(mag)) {
      throw new FormatError(`The mag ${magName(mag)} of ${this.path} is read-only, because its files lie elsewhere`);
    }
  }

  checkAbsent(mag: Mag, layer = this.properties): void {
    if (layer.mags.some((entry) => equal(entry.mag, mag))) {
      throw new FormatError(`The layer ${this.path} has the mag ${magName(mag)} already`);
    }
  }

  /** Makes mags part of the layer, all at once. */
  async list(entries: readonly MagProperties[]): Promise<void> {
    await this.file.updateLayer(this.name, (layer) => {
      for (const { mag } of entries) this.checkAbsent(mag, layer);
      layer.mags = [...layer.mags, ...entries].sort((a, b) => compareMags(a.mag, b.mag));
    });
    await this.describe();
  }

  /** Lists an array that came from elsewhere, and may be smaller than the layer. */
  async listOwn(entry: MagProperties): Promise<void> {
    if (!isEmptyBox(this.box)) await arrayAt(this.address(entry)).cover(this.box);
    await this.list([entry]);
  }

  /** The entry goes first, so that an interruption leaves no mag listed with half of its files. */
  async deleteMag(mag: Mag): Promise<void> {
    this.checkWritable();
    const store =
      (await this.array(mag)
        .store()
        .catch(() => undefined)) ?? this.storeOf(mag);
    const isInside = pathWithin(this.path, store.location) !== undefined;
    await this.file.update((properties) => {
      if (isInside) this.checkUnshared(store.location, properties);
      const layer = this.file.layer(this.name, properties);
      layer.mags = layer.mags.filter((entry) => !equal(entry.mag, mag));
    });
    await this.describe(pathWithin(this.path, store.location));
    if (isInside) await removeFolder(store);
  }

  /** Fails if another layer of the dataset reads from `folder`. */
  checkUnshared(folder: string, { dataLayers }: DatasetProperties): void {
    if (isLink(folder)) return;
    const uses = (store: ByteStore): boolean =>
      pathWithin(realLocation(folder), `${realLocation(store.location)}/`) !== undefined;
    const user = dataLayers.find(
      ({ name, mags }) => name !== this.name && mags.some((entry) => storesOf(this.file.store, name, entry).some(uses)),
    );
    if (user) throw new FormatError(`${folder} also holds voxels of the layer "${user.name}": delete that one first`);
  }

  /** With `keep`, the new box also holds the one that is stored by then. */
  async resize(box: Box, keep: boolean): Promise<void> {
    this.checkWritable();
    if (box.topLeft.some((start) => start < 0)) {
      throw new FormatError(`A layer cannot start at ${box.topLeft}, below 0`);
    }
    // The arrays grow first, so that the stored box never promises more than they hold.
    const whole = keep ? uniteBoxes(this.box, box) : box;
    for (const mag of this.mags) if (this.owns(mag) && !isEmptyBox(whole)) await this.array(mag).cover(whole);
    await this.file.updateLayer(this.name, (layer) => {
      layer.boundingBox = {
        ...layer.boundingBox,
        ...storedBox(keep ? uniteBoxes(boxOf(layer.boundingBox), box) : box),
      };
    });
  }

  /** Brings the files by which other tools find the mags in line with the properties, also beside other writers. */
  private async describe(deleted?: string): Promise<void> {
    for (let described = ""; described !== this.mags.join(" "); await this.file.reload()) {
      described = this.mags.join(" ");
      const levels = this.mags.flatMap((mag) => {
        const path = pathWithin(this.path, this.storeOf(mag).location);
        return path ? [{ mag, path }] : [];
      });
      const { factor: voxelSize, unit } = this.file.current.scale;
      const pyramid = { voxelSize, unit, axisNames: axisNamesOf(this.properties), levels, deleted };
      await arrayFormat(this.properties.dataFormat).describeLayer(this.folder, pyramid);
    }
  }
}
