import { hash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import {
  FormatError,
  isUrl,
  type LayerCategory,
  type LayerProperties,
  openStore,
  readProperties,
  type VoxelSize,
  type VoxelType,
  writableFormat,
} from "@lamella/formats/node";
import {
  isEmptyBox,
  type LengthUnit,
  type Mag,
  nanometersPer,
  perAxis,
  unitSymbol,
  type Vec3,
} from "@lamella/geometry";
import { storedAxes } from "../axes";
import { checkLayerType, Dataset } from "../dataset";
import { planMags } from "../pyramid/mag-list";
import { checkLayerName } from "../rename";
import { openSource } from "../source";
import type { OpenOptions } from "../terms";
import { turnOf } from "../transforms";
import { chooseLayer } from "./choice";
import type { NewLayer } from "./layout";

type SourceAccess = Pick<OpenOptions, "axes" | "confined">;

/** Plain data, so that it can be stored as a job. */
export interface Conversion extends SourceAccess {
  /** Whatever `Dataset.open` opens, an image file, or a folder of them. */
  readonly source: string;
  /** Which layer of the source to take. Default: the one that `layer` or `category` picks, and without those all. */
  readonly sourceLayer?: string;
  /** The dataset to make, or to add a layer to: a path or an s3 URL. */
  readonly destination: string;
  /** Default: that of the destination, else that of the source, else 1, 1, 1. */
  readonly voxelSize?: Vec3;
  /** The unit of `voxelSize`. Default: nanometer. */
  readonly unit?: LengthUnit;
  /** Default: the name of the source's layer, else the category. */
  readonly layer?: string;
  /** Default: that of the source's layer, else color. */
  readonly category?: LayerCategory;
  /** zarr3, zarr2, wkw or precomputed. Default: zarr3. */
  readonly format?: string;
  /** Default: true. */
  readonly downsample?: boolean;
}

/** A conversion with everything decided and checked that can be without reading voxels. */
export interface ConversionPlan {
  readonly source: SourceAccess & { readonly path: string; readonly layer: string };
  readonly destination: string;
  readonly voxelSize: VoxelSize;
  readonly layer: NewLayer & VoxelType & { readonly format: string; readonly finestMag: Mag };
  /** How the source's layer is shown. */
  readonly inherited: Pick<LayerProperties, "coordinateTransformations" | "defaultViewConfiguration">;
  /** Changes with any of the above, and with the source's files. */
  readonly fingerprint: string;
  /** What the user should know, such as files that were left out. */
  readonly notices: readonly string[];
}

const describe = ({ factor, unit }: VoxelSize): string => `${factor.join(" × ")} ${unitSymbol(unit)}`;

const inUnit = ({ factor, unit: from }: VoxelSize, unit: LengthUnit): VoxelSize => ({
  factor: perAxis((axis) => Number(((factor[axis] * nanometersPer(from)) / nanometersPer(unit)).toPrecision(12))),
  unit,
});

/** Sizes that went through a 32-bit float still count as equal. */
const sameSize = (a: VoxelSize, b: VoxelSize): boolean =>
  inUnit(a, b.unit).factor.every((length, axis) => Math.abs(length / b.factor[axis] - 1) < 1e-6);

function chooseVoxelSize(
  conversion: Conversion,
  stored: VoxelSize | undefined,
  dataset: Dataset | undefined,
): { voxelSize: VoxelSize; notice?: string } {
  const { voxelSize: factor, unit } = conversion;
  if (factor && !(factor.length === 3 && factor.every((length) => length > 0 && Number.isFinite(length)))) {
    throw new FormatError(`A voxel size is three numbers above 0, not ${factor}`);
  }
  const given = factor && { factor, unit: unit ?? "nanometer" };
  if (dataset) {
    const voxelSize = { factor: dataset.voxelSize, unit: dataset.unit };
    const rule = `all layers of ${dataset.path} share its voxel size, ${describe(voxelSize)}`;
    if (given && !sameSize(given, voxelSize))
      throw new FormatError(`The voxel size ${describe(given)} does not fit: ${rule}`);
    const differs = !given && stored && !sameSize(stored, voxelSize);
    return { voxelSize, notice: differs ? `The source states ${describe(stored)}, but ${rule}` : undefined };
  }
  const known = given ?? (stored && inUnit(stored, unit ?? stored.unit));
  if (known) return { voxelSize: known };
  const voxelSize: VoxelSize = { factor: [1, 1, 1], unit: unit ?? "nanometer" };
  return { voxelSize, notice: `The source states no voxel size and none was given, so it is ${describe(voxelSize)}` };
}

/** The dataset at `destination`, or undefined if there is room for a new one. */
async function openDestination(destination: string, layer: string): Promise<Dataset | undefined> {
  const isRemote = isUrl(destination);
  if (isRemote && !/^s3:/i.test(destination))
    throw new FormatError(`${destination} is read-only: name a folder or an s3 URL`);
  if (!isRemote && !existsSync(destination)) return undefined;
  if (!isRemote && !statSync(destination).isDirectory())
    throw new FormatError(`${destination} is a file: name a folder`);
  const store = openStore(destination);
  if (await readProperties(store)) {
    const dataset = await Dataset.open(destination);
    // In a bucket, a layer without mags may be this conversion's own, from an earlier run.
    if (
      dataset.layers.some(
        ({ name, mags }) => name.toLowerCase() === layer.toLowerCase() && (!isRemote || mags.length > 0),
      )
    ) {
      throw new FormatError(`${destination} has a layer "${layer}" already: give the new layer another name`);
    }
    return dataset;
  }
  if ((await store.list?.("."))?.every((name) => name.startsWith("."))) return undefined;
  throw new FormatError(`${destination} holds other files and is not a dataset: name a new or empty folder`);
}

export async function planConversion(conversion: Conversion): Promise<ConversionPlan> {
  const { axes, confined, downsample = true } = conversion;
  const [path, destination] = [conversion.source, conversion.destination].map((place) => openStore(place).location);
  const format = writableFormat(conversion.format ?? "zarr3").name;
  if (conversion.layer !== undefined) checkLayerName(conversion.layer);
  const source = await openSource(path, { axes, confined, labels: conversion.category === "segmentation" });
  const chosen = chooseLayer(source, conversion);
  const { category = chosen.category, layer: name = chosen.name === chosen.category ? category : chosen.name } =
    conversion;
  checkLayerName(name);
  const dataset = await openDestination(destination, name);
  const {
    boundingBox,
    dtype,
    channels,
    mags: [finestMag],
    properties,
  } = chosen;
  checkLayerType(category, dtype, channels);
  if (isEmptyBox(boundingBox)) throw new FormatError(`${path} holds no voxels`);
  // An axis with one position, which OME-Zarr often has, is none.
  const additionalAxes = chosen.additionalAxes.filter(({ bounds: [start, end] }) => start > 0 || end > 1);
  storedAxes(additionalAxes, format);
  const { voxelSize, notice } = chooseVoxelSize(conversion, source.voxelSize, dataset);
  const alignWith = dataset?.layers.flatMap((other) => other.mags.map(({ mag }) => mag));
  const coarserMags = downsample ? planMags(boundingBox, voxelSize.factor, { alignWith, fromMag: finestMag }) : [];
  const plan = {
    source: { path, layer: chosen.name, axes, confined },
    destination,
    voxelSize,
    layer: { name, category, boundingBox, dtype, channels, additionalAxes, format, finestMag, coarserMags },
    inherited: {
      coordinateTransformations: properties?.coordinateTransformations ?? (dataset && turnOf(dataset)),
      defaultViewConfiguration: category === chosen.category ? properties?.defaultViewConfiguration : undefined,
    },
  };
  const fingerprint = hash("sha256", JSON.stringify([plan, source.version])).slice(0, 12);
  const isGuess = !conversion.sourceLayer && source.layers.length > 1 && conversion.layer !== chosen.name;
  const taken = isGuess
    ? [`Of the layers of ${path}, "${chosen.name}" is converted. --source-layer names another`]
    : [];
  return { ...plan, fingerprint, notices: [...source.notices, ...taken, ...(notice ? [notice] : [])] };
}
