import {
  type Box,
  boxBetween,
  boxEnd,
  type Dtype,
  isEmptyBox,
  type Mag,
  perAxis,
  sharedSteps,
  type TransformStep,
  transformOf,
  uniteBoxes,
  type Vec3,
  voxelsThrough,
} from "@lamella/geometry";
import { MAX_PATCHES, type PaintAction } from "../actions/paint";
import type { Action } from "../actions/registry";
import { type Annotation, randomUuid } from "../model/annotation";
import { refuse } from "../model/errors";
import { isNextMag, LABEL_DTYPES, type LabelDtype, type VolumeHeader } from "../model/volume-values";
import { addressOf } from "../volume/addresses";
import { changesToText } from "../volume/label-codec";
import { isUniform, type Label, type LabelChanges, type Labels, mapRuns } from "../volume/runs";

/** What a volume layer takes from a layer of its dataset. */
export interface DatasetLayer {
  readonly name: string;
  readonly category: "color" | "segmentation";
  readonly dtype: Dtype;
  readonly boundingBox: Box;
  readonly mags: readonly Mag[];
  readonly additionalAxes?: VolumeHeader["additionalAxes"];
  readonly largestSegmentId?: string;
  readonly transform?: readonly TransformStep[];
}

export interface VolumeLayerOptions {
  /** Default: the fallback layer's name or `Volume`, numbered if that is taken. */
  readonly name?: string;
  readonly fallbackLayer?: string;
  /** For a layer with no fallback. Default: uint32. */
  readonly dtype?: LabelDtype;
  /** Keeps the mags whose largest factor lies within these, both included. */
  readonly magRange?: { readonly min?: number; readonly max?: number };
}

/** `wanted`, or the first of `wanted 2`, `wanted 3`… that no layer has. */
export function freeLayerName(
  { volumes, skeletonLayer }: Annotation,
  wanted: string,
  alsoTaken: readonly string[] = [],
): string {
  const taken = new Set([skeletonLayer.name, ...volumes.list().map((layer) => layer.name), ...alsoTaken]);
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted} ${number}`;
  return name;
}

/** Finest first, leaving out each that cannot be derived from the one before it. */
export function nestedMags(mags: readonly Mag[]): Mag[] {
  const volumeOf = (mag: Mag): number => mag[0] * mag[1] * mag[2];
  const nested: Mag[] = [];
  for (const mag of mags.toSorted((a, b) => volumeOf(a) - volumeOf(b)))
    if (nested.length === 0 || isNextMag(nested[nested.length - 1], mag)) nested.push(mag);
  return nested;
}

/** The layers' extent in an annotation's voxels, from 0 on, since the file formats hold nothing below. */
function spanOf(layers: readonly DatasetLayer[]): Box {
  const stored = layers.map(({ boundingBox }) => boundingBox).reduce(uniteBoxes);
  if (sharedSteps(layers.map(({ transform = [] }) => transform))) return stored;
  const shown = layers
    .map(({ boundingBox, transform = [] }) => voxelsThrough(transformOf(transform), boundingBox))
    .reduce(uniteBoxes);
  const span = boxBetween(
    perAxis((axis) => Math.max(0, shown.topLeft[axis])),
    boxEnd(shown),
  );
  return isEmptyBox(span) ? stored : span;
}

/** A new layer for `addVolumeLayer`. It has its fallback layer's type, mags and box, or else spans the dataset. */
export function newVolumeLayer(
  annotation: Annotation,
  datasetLayers: readonly DatasetLayer[],
  { name, fallbackLayer, dtype = "uint32", magRange: { min = 1, max = Infinity } = {} }: VolumeLayerOptions = {},
): VolumeHeader {
  const fallback = datasetLayers.find((layer) => layer.name === fallbackLayer && layer.category === "segmentation");
  if (fallbackLayer !== undefined && !fallback) refuse(`The dataset has no segmentation layer “${fallbackLayer}”`);
  const models = fallback ? [fallback] : datasetLayers;
  const all = nestedMags(models.flatMap((layer) => layer.mags));
  const mags = all.filter((mag) => Math.max(...mag) >= min && Math.max(...mag) <= max);
  if (mags.length === 0) refuse(`The dataset has no mag from ${min} to ${max}`);
  const axes = new Map<string, readonly [number, number]>();
  for (const { name: axis, bounds } of models.flatMap((layer) => layer.additionalAxes ?? [])) {
    const [low, high] = axes.get(axis) ?? bounds;
    axes.set(axis, [Math.min(low, bounds[0]), Math.max(high, bounds[1])]);
  }
  return {
    id: randomUuid(),
    name: name ?? freeLayerName(annotation, fallback?.name ?? "Volume"),
    time: Math.max(Date.now(), ...annotation.volumes.list().map((layer) => layer.time + 1)),
    dtype:
      LABEL_DTYPES.find((type) => type === (fallback?.dtype ?? dtype)) ??
      refuse(`The layer “${fallbackLayer}” holds ${fallback?.dtype}, and segment ids are whole numbers`),
    fallbackLayer: fallback?.name ?? null,
    erasedIds: [],
    mags,
    box: fallback?.boundingBox ?? spanOf(datasetLayers),
    additionalAxes: Array.from(axes, ([axis, bounds]) => ({ name: axis, bounds })),
    largestSegmentId: fallback?.largestSegmentId ?? "0",
    startSegmentId: null,
    mappingName: null,
  };
}

/** 0 for a layer that has no fallback layer, and undefined if the dataset does not say. */
export function largestFallbackId(
  { fallbackLayer }: VolumeHeader,
  datasetLayers: readonly DatasetLayer[],
): bigint | undefined {
  if (fallbackLayer === null) return 0n;
  const id = datasetLayers.find(({ name }) => name === fallbackLayer)?.largestSegmentId;
  return id === undefined ? undefined : BigInt(id);
}

/**
 * For whoever brings in an id without leasing it, so that no tab hands it out. A largest id that is unknown stays so:
 * any number would claim that the fallback layer has no higher one.
 */
export function raiseLargestIdActions(
  layer: VolumeHeader,
  id: bigint,
  datasetLayers: readonly DatasetLayer[],
): Action[] {
  const isUnknown = layer.largestSegmentId === "0" && largestFallbackId(layer, datasetLayers) === undefined;
  if (isUnknown || id <= BigInt(layer.largestSegmentId)) return [];
  return [{ type: "updateVolumeLayer", layerId: layer.id, changes: { largestSegmentId: String(id) } }];
}

/** One action from the changes of some finest buckets. Those that change nothing are left out. */
export const paintAction = (
  target: Omit<PaintAction, "type" | "patches">,
  buckets: Iterable<readonly [position: Vec3, changes: LabelChanges]>,
): PaintAction => ({
  type: "paint",
  ...target,
  patches: [...buckets].flatMap(([position, changes]) =>
    isUniform(changes, undefined) ? [] : [{ position, labels: changesToText(changes) }],
  ),
});

const BUCKETS_PER_READ = 2048;

export async function* readInBatches(
  { buckets }: Annotation,
  keys: readonly string[],
): AsyncGenerator<[string, Labels]> {
  for (let start = 0; start < keys.length; start += BUCKETS_PER_READ) {
    const some = keys.slice(start, start + BUCKETS_PER_READ);
    for (const [index, labels] of (await buckets.read(some)).entries()) yield [some[index], labels];
  }
}

/** Reads these finest buckets of `from`, and paints what `convert` makes of their labels at the same places. */
export async function repaintActions(
  from: Annotation,
  keys: readonly string[],
  target: Pick<PaintAction, "layerId" | "onlyOver">,
  convert: (label: Label) => Label | undefined,
): Promise<PaintAction[]> {
  const actions: PaintAction[] = [];
  for await (const [key, labels] of readInBatches(from, keys)) {
    const { position, at } = addressOf(key);
    const action = paintAction({ ...target, ...(at.length > 0 && { at }) }, [[position, mapRuns(labels, convert)]]);
    const last = actions.at(-1);
    const fits = last && last.patches.length < MAX_PATCHES && JSON.stringify(last.at) === JSON.stringify(action.at);
    if (fits) last.patches.push(...action.patches);
    else actions.push(action);
  }
  return actions.filter(({ patches }) => patches.length > 0);
}

/** Erases a segment everywhere: its painted voxels, found through the index, and those of the fallback layer. */
export async function eraseSegmentActions(annotation: Annotation, layerId: string, id: bigint): Promise<Action[]> {
  const { fallbackLayer } = annotation.volumes.layer(layerId);
  const keys = await annotation.buckets.list(layerId, id);
  const erase = (label: Label): Label | undefined => (label === id ? 0n : undefined);
  const painted = await repaintActions(annotation, keys, { layerId, onlyOver: String(id) }, erase);
  if (fallbackLayer === null) return painted;
  return [{ type: "setFallbackErased", layerId, id: String(id), erased: true }, ...painted];
}
