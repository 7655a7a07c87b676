import type { Flow } from "@lamella/flows";
import { FormatError, storedOfStep, voxelTypeOf } from "@lamella/formats/node";
import {
  type Box,
  type Dtype,
  dtypeBytes,
  magName,
  type PointTransform,
  parseMag,
  type TransformStep,
  transformOf,
} from "@lamella/geometry";
import { checkBox, MagView } from "./mag-view";
import { addEmptyMag, ensureMag } from "./mags/create";
import { addExistingFiles, addZarrArray } from "./mags/existing";
import { addCopy, addFileCopy, addLink, addReference, type ForeignMag, foreignMagAt } from "./mags/foreign";
import { jobFlow, runJobs } from "./mags/job";
import { largestIdIn } from "./mags/largest-id";
import { downsampleJob, magListJob, redownsampleJob, upsampleJob } from "./pyramid/jobs";
import { renameLayer } from "./rename";
import type { StoredLayer } from "./stored-layer";
import type {
  AdditionalAxis,
  CoordinateTransformation,
  CopyMagOptions,
  DownsampleMagOptions,
  DownsampleOptions,
  ExtendOptions,
  LayerCategory,
  LayerViewConfiguration,
  MagLike,
  MagOptions,
  RedownsampleOptions,
  RunOptions,
  SymlinkOptions,
  UpsampleOptions,
  ZarrArrayOptions,
} from "./terms";
import { checkedSteps, storeTransforms } from "./transforms";

/** A mag of another layer, or its folder, `dataset/layer/mag`. */
export type OtherMag = MagView | string;

/**
 * One image or segmentation of a dataset, stored as a pyramid of mags. Assigning a property stores it at once, and
 * needs a local disk.
 */
export class Layer {
  /** @internal */
  readonly stored: StoredLayer;
  private readonly views = new Map<string, MagView>();

  /** @internal */
  constructor(stored: StoredLayer) {
    this.stored = stored;
  }

  /** Assigning moves the layer's folder. */
  get name(): string {
    return this.stored.name;
  }

  set name(name: string) {
    renameLayer(this.stored, name);
  }

  get path(): string {
    return this.stored.path;
  }

  get category(): LayerCategory {
    return this.stored.properties.category;
  }

  /** In voxels of mag 1. */
  get boundingBox(): Box {
    return this.stored.box;
  }

  get dataFormat(): string {
    return this.stored.properties.dataFormat;
  }

  get dtypePerChannel(): Dtype {
    return voxelTypeOf(this.stored.properties).dtype;
  }

  /** Counts the bits of all channels together: RGB is `uint24`. */
  get dtypePerLayer(): string {
    return this.dtypePerChannel.replace(/\d+$/, `${8 * dtypeBytes(this.dtypePerChannel) * this.numChannels}`);
  }

  get numChannels(): number {
    return voxelTypeOf(this.stored.properties).channels;
  }

  get additionalAxes(): readonly AdditionalAxis[] {
    return (this.stored.properties.additionalAxes ?? []).map(({ name, bounds }) => ({ name, bounds }));
  }

  /** Applied first to last. They place the layer on screen, and change nothing that is read or written. */
  get coordinateTransformations(): readonly CoordinateTransformation[] {
    return this.transformSteps.map(storedOfStep);
  }

  /** From the layer's voxels to the dataset's common space. Like the list above, it throws if the file's is unusable. */
  get transform(): PointTransform {
    return transformOf(this.transformSteps);
  }

  /** @internal */
  get transformSteps(): TransformStep[] {
    const { properties, file } = this.stored;
    return checkedSteps(this.name, properties.coordinateTransformations, file.current.scale.factor);
  }

  /** Rejects a list that defines no transform. An empty one removes it. */
  setCoordinateTransformations(transformations: readonly CoordinateTransformation[]): Promise<void> {
    return storeTransforms(this.stored.file, [[this.name, transformations]]);
  }

  /** If the dataset or the format is, or if the layer's folder is a link. */
  get readOnly(): boolean {
    return this.stored.readOnly;
  }

  /** Whether it has mags, and the files of all of them lie outside the dataset's folder. */
  get isRemoteToDataset(): boolean {
    const { mags } = this.stored;
    return mags.length > 0 && mags.every((mag) => this.stored.liesOutsideDataset(mag));
  }

  get defaultViewConfiguration(): LayerViewConfiguration | undefined {
    return this.stored.properties.defaultViewConfiguration;
  }

  set defaultViewConfiguration(configuration: LayerViewConfiguration | undefined) {
    this.stored.file.updateSync((properties) => {
      this.stored.file.layer(this.name, properties).defaultViewConfiguration = configuration;
    });
  }

  /** Like assigning, and also on S3. */
  setDefaultViewConfiguration(configuration: LayerViewConfiguration | undefined): Promise<void> {
    return this.stored.file.updateLayer(this.name, (layer) => {
      layer.defaultViewConfiguration = configuration;
    });
  }

  /** Voxels outside a smaller box stay in their files. */
  async setBoundingBox(box: Box): Promise<void> {
    checkBox(box);
    await this.stored.resize(box, false);
  }

  /** Makes the bounding box hold `box` too. */
  async growBoundingBox(box: Box): Promise<void> {
    checkBox(box);
    await this.stored.resize(box, true);
  }

  /** Finest first. */
  get mags(): readonly MagView[] {
    return this.stored.mags.map((mag) => this.getMag(mag));
  }

  hasMag(mag: MagLike): boolean {
    return this.stored.has(parseMag(mag));
  }

  getMag(magLike: MagLike): MagView {
    const { mag } = this.stored.file.magEntry(this.name, parseMag(magLike));
    const view = this.views.get(magName(mag)) ?? new MagView(this, mag);
    this.views.set(magName(mag), view);
    return view;
  }

  getFinestMag(): MagView {
    const [finest] = this.mags;
    if (!finest) throw new FormatError(`The layer ${this.path} has no mags`);
    return finest;
  }

  /** By default, a shard has 32 chunks along each axis. */
  async addMag(mag: MagLike, options: MagOptions = {}): Promise<MagView> {
    await addEmptyMag(this.stored, parseMag(mag), options);
    return this.getMag(mag);
  }

  /** Fails if the mag exists and differs in a setting that is given. */
  async getOrAddMag(mag: MagLike, options: MagOptions = {}): Promise<MagView> {
    await ensureMag(this.stored, parseMag(mag), options);
    return this.getMag(mag);
  }

  /** Deletes the files too, but never those that the mag only links or refers to. */
  async deleteMag(mag: MagLike): Promise<void> {
    await this.stored.deleteMag(parseMag(mag));
  }

  /** Copies the files if format and layout agree, and otherwise encodes the voxels anew. */
  addCopyMag(other: OtherMag, options: CopyMagOptions = {}): Promise<MagView> {
    return this.addOther(other, (foreign) => addCopy(this.stored, foreign, options));
  }

  /** Copies the files as they are. */
  addFsCopyMag(other: OtherMag, options: ExtendOptions = {}): Promise<MagView> {
    return this.addOther(other, (foreign) => addFileCopy(this.stored, foreign, options));
  }

  /** Links to the other mag's folder. The new mag is read-only. */
  addSymlinkMag(other: OtherMag, options: SymlinkOptions = {}): Promise<MagView> {
    return this.addOther(other, (foreign) => addLink(this.stored, foreign, options));
  }

  /** Stores only the other mag's path or URL. The new mag is read-only. */
  addRemoteMag(other: OtherMag, options: ExtendOptions = {}): Promise<MagView> {
    return this.addOther(other, (foreign) => addReference(this.stored, foreign, options));
  }

  /** Like `addRemoteMag`, and leaves the bounding box as it is. */
  addExistingRemoteMagView(other: OtherMag): Promise<MagView> {
    return this.addRemoteMag(other, { extendLayerBoundingBox: false });
  }

  /** Lists an array that lies in the layer's folder under the mag's name. */
  async addMagForExistingFiles(mag: MagLike): Promise<MagView> {
    await addExistingFiles(this.stored, parseMag(mag));
    return this.getMag(mag);
  }

  /** Copies or moves the array at `path`, which has the layer's format, into the layer. */
  async addMagFromZarrArray(mag: MagLike, path: string, options: ZarrArrayOptions = {}): Promise<MagView> {
    await addZarrArray(this.stored, parseMag(mag), path, options);
    return this.getMag(mag);
  }

  /** Adds the coarser mags of a pyramid, each computed from the one before. Resumes when it is called again. */
  async downsample(options: DownsampleOptions = {}): Promise<void> {
    await runJobs([await downsampleJob(this.stored, options)], options);
  }

  /** One step of any factors. */
  downsampleMag(fromMag: MagLike, targetMag: MagLike, options: DownsampleMagOptions = {}): Promise<void> {
    return this.downsampleMagList(fromMag, [targetMag], options);
  }

  /** A chain of mags, in any order, that never shrinks on any axis. */
  async downsampleMagList(
    fromMag: MagLike,
    targetMags: readonly MagLike[],
    options: DownsampleMagOptions = {},
  ): Promise<void> {
    await runJobs([await magListJob(this.stored, fromMag, targetMags, options)], options);
  }

  /** Computes all mags again from the finest. */
  async redownsample(options: RedownsampleOptions = {}): Promise<void> {
    await runJobs([await redownsampleJob(this.stored, options)], options);
  }

  /** Adds finer mags, in which each voxel of `fromMag` is repeated. */
  async upsample(fromMag: MagLike, options: UpsampleOptions = {}): Promise<void> {
    await runJobs([await upsampleJob(this.stored, fromMag, options)], options);
  }

  /** `downsample`, to yield from a flow of your own. */
  downsampleFlow(options: Omit<DownsampleOptions, keyof RunOptions> = {}): Flow {
    return jobFlow("downsample", () => downsampleJob(this.stored, options));
  }

  /** `upsample`, to yield from a flow of your own. */
  upsampleFlow(fromMag: MagLike, options: Omit<UpsampleOptions, keyof RunOptions> = {}): Flow {
    return jobFlow("upsample", () => upsampleJob(this.stored, fromMag, options));
  }

  private async addOther(other: OtherMag, add: (foreign: ForeignMag) => Promise<void>): Promise<MagView> {
    const foreign =
      typeof other === "string" ? await foreignMagAt(other) : { layer: other.layer.stored, mag: other.mag };
    await add(foreign);
    return this.getMag(foreign.mag);
  }
}

export class SegmentationLayer extends Layer {
  /** As stored: writing voxels does not change it. */
  get largestSegmentId(): bigint | undefined {
    return this.stored.properties.largestSegmentId;
  }

  set largestSegmentId(id: bigint | number | undefined) {
    this.stored.file.updateSync((properties) => {
      this.stored.file.layer(this.name, properties).largestSegmentId = id === undefined ? id : BigInt(id);
    });
  }

  /** Like assigning, and also on S3. */
  setLargestSegmentId(id: bigint): Promise<void> {
    return this.stored.file.updateLayer(this.name, (layer) => {
      layer.largestSegmentId = id;
    });
  }

  /** Finds the largest id in the finest mag, and stores it. */
  async refreshLargestSegmentId(options: RunOptions = {}): Promise<bigint> {
    this.stored.file.checkWritable();
    await this.stored.file.reload();
    const id = await largestIdIn(this.stored, this.getFinestMag().mag, options);
    await this.setLargestSegmentId(id);
    return id;
  }
}
