import { FormatError } from "@lamella/formats/node";
import { type Box, equal, FINEST_MAG, type Mag, magName, multiply, perAxis, type Vec3 } from "@lamella/geometry";
import type { SamplingMode } from "../terms";

export interface MagListOptions {
  /** Default: mag 1. */
  readonly fromMag?: Mag;
  /** Default: the mag at which the layer is at most 100 voxels wide and high, and at least 4. */
  readonly coarsestMag?: Mag;
  /** Default: anisotropic, which makes voxels as nearly cubic as it can. A single plane is always constant_z. */
  readonly samplingMode?: SamplingMode;
  /** Other layers' mags. Where one has the next size, it is taken as it is. */
  readonly alignWith?: readonly Mag[];
}

export const largest = (mag: Vec3): number => Math.max(...mag);
export const isWithin = (finer: Mag, coarser: Mag): boolean => finer.every((size, axis) => size <= coarser[axis]);
const elongation = (size: Vec3): number => largest(size) / Math.min(...size);

/** Doubles all axes, or only those along which a voxel is shortest, whichever leaves it more cubic. */
function anisotropicStep(mag: Mag, voxelSize: Vec3): Vec3 {
  const size = multiply(mag, voxelSize);
  const shortest = perAxis((axis) => (size[axis] === Math.min(...size) ? 2 : 1));
  return elongation(size) < elongation(multiply(size, shortest)) ? [2, 2, 2] : shortest;
}

/** The steps from `fromMag` until the largest component is that of `limit`. */
function stepsBetween(fromMag: Mag, limit: Mag, voxelSize: Vec3 | undefined, alignWith: readonly Mag[]): Mag[] {
  if (!isWithin(fromMag, limit)) {
    throw new FormatError(`The mag ${magName(fromMag)} is coarser than ${magName(limit)} on some axis`);
  }
  const mags: Mag[] = [];
  for (let mag = fromMag; largest(mag) < largest(limit); ) {
    const step: Vec3 = voxelSize ? anisotropicStep(mag, voxelSize) : [2, 2, 2];
    const next =
      alignWith.find((other) => largest(other) === 2 * largest(mag) && isWithin(mag, other)) ??
      perAxis((axis) => Math.min(mag[axis] * step[axis], limit[axis]));
    if (equal(next, mag)) throw new FormatError(`The mag ${magName(limit)} cannot be reached from ${magName(mag)}`);
    // WEBKNOSSOS tells mags apart by their largest component alone, so a step that only evens out is passed over.
    if (largest(next) > largest(mag) || !step.includes(1)) mags.push(next);
    mag = next;
  }
  return mags;
}

/** The mags of a layer's pyramid above `fromMag`, finest first, as WEBKNOSSOS's Python library chooses them. */
export function planMags(box: Box, voxelSize: Vec3, options: MagListOptions = {}): Mag[] {
  const { fromMag = FINEST_MAG, alignWith = [] } = options;
  const mode = box.size[2] === 1 ? "constant_z" : (options.samplingMode ?? "anisotropic");
  const edge = Math.max(4, 2 ** Math.ceil(Math.log2(Math.max(box.size[0], box.size[1]) / 100)));
  if (!options.coarsestMag && largest(fromMag) >= edge) return [];
  const [limitX, limitY, limitZ] = options.coarsestMag ?? [edge, edge, edge];
  const limit: Mag = [limitX, limitY, mode === "constant_z" ? fromMag[2] : limitZ];
  return stepsBetween(fromMag, limit, mode === "anisotropic" ? voxelSize : undefined, alignWith);
}

/** The mags below `fromMag`, coarsest first: those of a pyramid from `finestMag` up to it. */
export function planFinerMags(fromMag: Mag, finestMag: Mag, voxelSize: Vec3, options: MagListOptions): Mag[] {
  const { samplingMode = "anisotropic", alignWith = [] } = options;
  const finest: Mag = samplingMode === "constant_z" ? [finestMag[0], finestMag[1], fromMag[2]] : finestMag;
  const steps = stepsBetween(finest, fromMag, samplingMode === "anisotropic" ? voxelSize : undefined, alignWith);
  return equal(finest, fromMag) ? [] : [finest, ...steps.slice(0, -1)].reverse();
}
