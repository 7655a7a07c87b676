import { hash } from "node:crypto";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  arrayFormat,
  FormatError,
  type LayerCategory,
  openVolume,
  PROPERTIES_FILE,
  type VoxelSize,
  type VoxelType,
} from "@lamella/formats/node";
import { type LengthUnit, nanometersPer, perAxis, unitSymbol, type Vec3 } from "@lamella/geometry";
import { checkLayerType, Dataset } from "../dataset";
import { planMags } from "../pyramid/mag-list";
import { checkLayerName } from "../rename";
import type { NewLayer } from "./layout";

/** Plain data, so that it can be stored as a job. */
export interface Conversion {
  /** An image file, or a folder of them. */
  readonly source: string;
  /** The dataset to make, or to add a layer to. */
  readonly destination: string;
  /** Default: that of the destination, else that of the source, else 1, 1, 1. */
  readonly voxelSize?: Vec3;
  /** The unit of `voxelSize`. Default: nanometer. */
  readonly unit?: LengthUnit;
  /** Default: the category. */
  readonly layer?: string;
  /** Default: color. */
  readonly category?: LayerCategory;
  /** Default: zarr3. */
  readonly format?: string;
  /** Default: true. */
  readonly downsample?: boolean;
}

/** A conversion with everything decided and checked that can be without reading voxels. */
export interface ConversionPlan {
  readonly source: string;
  readonly destination: string;
  readonly voxelSize: VoxelSize;
  readonly format: string;
  readonly layer: NewLayer & VoxelType;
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
  if (!existsSync(destination)) return undefined;
  if (!statSync(destination).isDirectory()) throw new FormatError(`${destination} is a file: name a folder`);
  if (existsSync(join(destination, PROPERTIES_FILE))) {
    const dataset = await Dataset.open(destination);
    if (dataset.layers.some(({ name }) => name.toLowerCase() === layer.toLowerCase())) {
      throw new FormatError(`${destination} has a layer "${layer}" already: give the new layer another name`);
    }
    return dataset;
  }
  if (readdirSync(destination).every((name) => name.startsWith("."))) return undefined;
  throw new FormatError(`${destination} holds other files and is not a dataset: name a new or empty folder`);
}

export async function planConversion(conversion: Conversion): Promise<ConversionPlan> {
  const { category = "color", layer: name = category, format = "zarr3", downsample = true } = conversion;
  const [source, destination] = [resolve(conversion.source), resolve(conversion.destination)];
  checkLayerName(name);
  arrayFormat(format);
  const dataset = await openDestination(destination, name);
  const volume = await openVolume(source, { labels: category === "segmentation" });
  const { box: boundingBox, dtype, channels } = volume;
  checkLayerType(category, dtype, channels);
  const { voxelSize, notice } = chooseVoxelSize(conversion, volume.voxelSize, dataset);
  const alignWith = dataset?.layers.flatMap((other) => other.mags.map(({ mag }) => mag));
  const coarserMags = downsample ? planMags(boundingBox, voxelSize.factor, { alignWith }) : [];
  const plan = {
    source,
    destination,
    voxelSize,
    format,
    layer: { name, category, boundingBox, dtype, channels, coarserMags },
  };
  const fingerprint = hash("sha256", JSON.stringify([plan, volume.version])).slice(0, 12);
  return { ...plan, fingerprint, notices: [...volume.notices, ...(notice ? [notice] : [])] };
}
