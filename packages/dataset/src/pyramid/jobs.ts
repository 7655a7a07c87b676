// Turns the options of downsampling and upsampling into jobs, and refuses what cannot work before a file is touched.
import { FormatError } from "@lamella/formats/node";
import { boxInMag, compareMags, equal, isEmptyBox, type Mag, magName, parseMag, type Vec3 } from "@lamella/geometry";
import { INTERPOLATIONS, type Interpolation } from "@lamella/kernels";
import { copyFlow } from "../mags/copy-flow";
import { entryFor } from "../mags/create";
import type { MagJob, Target } from "../mags/job";
import { layoutForTasks, layoutFrom, vectorOf } from "../mags/layout";
import { bytesIn, voxelBytesOf } from "../mags/run";
import type { StoredLayer } from "../stored-layer";
import type {
  DownsampleMagOptions,
  DownsampleOptions,
  MagLike,
  RedownsampleOptions,
  ResampleOptions,
  SchemeOptions,
  UpsampleOptions,
} from "../terms";
import { pyramidFlow } from "./flow";
import { isWithin, largest, type MagListOptions, planFinerMags, planMags } from "./mag-list";

const names = (mags: readonly Mag[]): string => mags.map(magName).join(", ");

/** In any letter case, and with `-` for `_`. */
function choose<Name extends string>(what: string, given: string, known: readonly Name[]): Name {
  const name = known.find((candidate) => candidate === given.toLowerCase().replace("-", "_"));
  if (name) return name;
  throw new FormatError(`"${given}" is no ${what}: use ${known.join(", ")}`);
}

function interpolationOf(layer: StoredLayer, { interpolationMode = "default" }: RedownsampleOptions): Interpolation {
  const name = choose("interpolation", interpolationMode, [...INTERPOLATIONS, "default"]);
  if (name !== "default") return name;
  return layer.properties.category === "color" ? "median" : "mode";
}

const sharesLargest = (mag: Mag, all: readonly Mag[]): boolean =>
  all.some((other) => largest(other) === largest(mag) && !equal(other, mag));

function schemeOf(layer: StoredLayer, options: SchemeOptions): MagListOptions {
  const { alignWithOtherLayers: align = true, samplingMode = "auto" } = options;
  const mode = choose("sampling mode", samplingMode, ["anisotropic", "isotropic", "constant_z", "auto"]);
  const layers = align === true ? layer.file.current.dataLayers : align === false ? [] : align.layers;
  const alignWith = layers.flatMap(({ mags }) => mags.map(({ mag }) => mag));
  const clashing = new Set(alignWith.filter((mag) => sharesLargest(mag, alignWith)).map(magName));
  if (clashing.size > 0) {
    throw new FormatError(
      `The layers disagree on their mags (${[...clashing].join(", ")}): turn off aligning with them`,
    );
  }
  return { alignWith, samplingMode: mode === "auto" ? "anisotropic" : mode };
}

function bufferShapeOf({ bufferShape }: ResampleOptions): Vec3 | undefined {
  const shape = bufferShape === undefined ? undefined : vectorOf(bufferShape);
  if (!shape || (shape.length === 3 && shape.every((extent) => Number.isSafeInteger(extent) && extent > 0)))
    return shape;
  throw new FormatError(`bufferShape needs whole numbers above 0, not ${shape}`);
}

function targetFor(layer: StoredLayer, mag: Mag, options: DownsampleMagOptions): Target {
  if (!layer.has(mag)) {
    return {
      entry: entryFor(layer, mag),
      layout: layoutFrom(options, layoutForTasks(boxInMag(layer.box, mag), layer.properties.dataFormat)),
    };
  }
  if (!options.allowOverwrite) {
    throw new FormatError(
      `The layer ${layer.path} has the mag ${magName(mag)} already: delete it, or allow overwriting`,
    );
  }
  layer.checkWritable(mag);
  return { entry: layer.file.magEntry(layer.name, mag) };
}

/** Planning goes by what is stored now. */
async function refreshed(layer: StoredLayer): Promise<Mag[]> {
  layer.checkWritable();
  await layer.file.reload();
  if (layer.mags.length === 0) throw new FormatError(`The layer ${layer.path} has no mags`);
  return layer.mags;
}

function chainJob(layer: StoredLayer, fromMag: Mag, mags: readonly Mag[], options: DownsampleMagOptions): MagJob {
  const source = layer.addressOf(fromMag);
  for (const [index, mag] of mags.entries()) {
    const finer = mags[index - 1] ?? fromMag;
    if (equal(finer, mag) || !isWithin(finer, mag)) {
      throw new FormatError(`The mag ${magName(mag)} cannot be made of ${magName(finer)}: it is not coarser`);
    }
  }
  const targets = mags.map((mag) => targetFor(layer, mag, options));
  const pyramid = {
    dataset: source.dataset,
    layer: layer.name,
    boundingBox: layer.box,
    additionalAxes: source.layer.additionalAxes,
    interpolation: interpolationOf(layer, options),
    unlisted: targets.flatMap(({ entry, layout }) => (layout ? [entry] : [])),
    bufferShape: bufferShapeOf(options),
    voxelBytes: voxelBytesOf(layer),
  };
  const isIdle = options.onlySetupMags || isEmptyBox(layer.box);
  return {
    layer,
    source,
    targets,
    recipe: isIdle ? "empty" : pyramid.interpolation,
    bytes: bytesIn(layer, fromMag),
    tasks: (levels, revision) => (isIdle ? [] : pyramidFlow({ ...pyramid, revision }, fromMag, levels)),
  };
}

export async function magListJob(
  layer: StoredLayer,
  fromMag: MagLike,
  targetMags: readonly MagLike[],
  options: DownsampleMagOptions,
): Promise<MagJob> {
  await refreshed(layer);
  return chainJob(layer, parseMag(fromMag), targetMags.map(parseMag).sort(compareMags), options);
}

export async function redownsampleJob(layer: StoredLayer, options: RedownsampleOptions): Promise<MagJob> {
  const [finest, ...coarser] = await refreshed(layer);
  return chainJob(layer, finest, coarser, { ...options, allowOverwrite: true });
}

export async function downsampleJob(layer: StoredLayer, options: DownsampleOptions): Promise<MagJob> {
  const existing = await refreshed(layer);
  const fromMag = parseMag(options.fromMag ?? existing[existing.length - 1]);
  const coarsestMag = options.coarsestMag === undefined ? undefined : parseMag(options.coarsestMag);
  const isDone = options.fromMag === undefined && coarsestMag && largest(fromMag) >= largest(coarsestMag);
  const scheme = { ...schemeOf(layer, options), fromMag, coarsestMag };
  const mags = isDone ? [] : planMags(layer.box, layer.file.current.scale.factor, scheme);
  if (!options.forceSamplingScheme && mags.some((mag) => sharesLargest(mag, mags))) {
    throw new FormatError(
      `Of the mags ${names(mags)}, several have the same largest component: choose another sampling mode, or force it`,
    );
  }
  return chainJob(layer, fromMag, mags, options);
}

/** Without `from`, it starts at the finest mag. */
export async function upsampleJob(
  layer: StoredLayer,
  from: MagLike | undefined,
  options: UpsampleOptions,
): Promise<MagJob> {
  const [finest] = await refreshed(layer);
  const fromMag = parseMag(from ?? finest);
  const source = layer.addressOf(fromMag);
  const voxelSize = layer.file.current.scale.factor;
  const mags = planFinerMags(fromMag, parseMag(options.finestMag ?? 1), voxelSize, schemeOf(layer, options));
  for (const mag of mags) {
    layer.checkAbsent(mag);
    if (!isWithin(mag, fromMag)) {
      throw new FormatError(`The mag ${magName(mag)} cannot be made of ${magName(fromMag)}: turn off aligning`);
    }
  }
  const bufferShape = bufferShapeOf(options);
  return {
    layer,
    source,
    targets: mags.map((mag) => targetFor(layer, mag, options)),
    bytes: bytesIn(layer, mags.at(-1) ?? fromMag),
    // Repeating twice is repeating once by the product, so no mag waits for another.
    tasks: (targets, revision) =>
      targets.map(({ entry, shardShape }) =>
        copyFlow({ source, target: layer.address(entry), bufferShape, revision }, shardShape),
      ),
  };
}
