import { AXES, add, type Box, boxBetween, multiply, perAxis, subtract, type Vec3 } from "@lamella/geometry";
import { LayerError } from "./layer";

/** The size of a voxel, in nanometres. */
export type Resolution = Vec3;

/** Start and stop. The stop is not included. */
export type Slice = readonly [start: number, stop: number];
export type Slices = readonly [Slice, Slice, Slice];

const NANOMETERS: Resolution = [1, 1, 1];

/** Drops the noise of floating point, so that 0.3 / 0.1 counts as a whole number. */
export const denoised = (value: number): number => Number(value.toFixed(Math.abs(value) < 1e5 ? 10 : 6));

export function checkResolution(resolution: Resolution): Resolution {
  const isUsable = resolution?.length === 3 && resolution.every((length) => Number.isFinite(length) && length > 0);
  if (!isUsable) throw new LayerError(`${JSON.stringify(resolution)} is not a resolution: give three lengths above 0`);
  return resolution;
}

export const sameResolution = (a: Resolution, b: Resolution): boolean =>
  AXES.every((axis) => Math.abs(a[axis] / b[axis] - 1) < 1e-9);

export function missingResolution(name: string, wanted: Resolution, present: readonly Resolution[]): LayerError {
  const shown = (resolution: Resolution): string => resolution.map(denoised).join(", ");
  const choices = present.map(shown).join("; ") || "none";
  return new LayerError(
    `${name} has no voxels of ${shown(wanted)} nm. It has ${choices}: set dataResolution to interpolate`,
  );
}

/** A box in nanometres. */
export class BBox3D {
  constructor(
    readonly start: Vec3,
    readonly end: Vec3,
  ) {
    if (!AXES.every((axis) => Number.isFinite(end[axis] - start[axis]) && end[axis] >= start[axis])) {
      throw new LayerError(`A box cannot run from ${start.join(", ")} to ${end.join(", ")} nm`);
    }
  }

  /** `start` and `end` count voxels of `resolution`. */
  static fromCoords(start: Vec3, end: Vec3, resolution: Resolution = NANOMETERS): BBox3D {
    return new BBox3D(multiply(start, checkResolution(resolution)), multiply(end, resolution));
  }

  static fromSlices(slices: Slices, resolution: Resolution = NANOMETERS): BBox3D {
    for (const slice of slices) {
      if (!Array.isArray(slice) || slice.length !== 2 || !slice.every(Number.isFinite)) {
        throw new LayerError(`${JSON.stringify(slice)} is not a slice: give [start, stop], with no step`);
      }
    }
    return BBox3D.fromCoords(
      perAxis((axis) => slices[axis][0]),
      perAxis((axis) => slices[axis][1]),
      resolution,
    );
  }

  /** Grown on every side by so many voxels of `resolution`. */
  padded(pad: Vec3, resolution: Resolution = NANOMETERS): BBox3D {
    const margin = multiply(pad, resolution);
    return new BBox3D(subtract(this.start, margin), add(this.end, margin));
  }

  translated(offset: Vec3, resolution: Resolution = NANOMETERS): BBox3D {
    const shift = multiply(offset, resolution);
    return new BBox3D(add(this.start, shift), add(this.end, shift));
  }
}

/** A box in nanometres, and the resolution at which it is wanted. */
export class VolumetricIndex {
  constructor(
    readonly resolution: Resolution,
    readonly bbox: BBox3D,
    /** Whether a box that cuts voxels grows to hold them whole, rather than being an error. */
    readonly allowSliceRounding = false,
  ) {
    checkResolution(resolution);
  }

  /** In voxels of the resolution. */
  get box(): Box {
    const inVoxels = (corner: Vec3, round: (value: number) => number): Vec3 =>
      perAxis((axis) => {
        const exact = denoised(corner[axis] / this.resolution[axis]);
        if (Number.isInteger(exact) || this.allowSliceRounding) return round(exact) + 0;
        const place = `${"xyz"[axis]} = ${corner[axis]} nm is voxel ${exact} at ${this.resolution.join(", ")} nm`;
        throw new LayerError(`${place}. Give a box of whole voxels, or set allowSliceRounding`);
      });
    return boxBetween(inVoxels(this.bbox.start, Math.floor), inVoxels(this.bbox.end, Math.ceil));
  }

  atResolution(resolution: Resolution): VolumetricIndex {
    return new VolumetricIndex(resolution, this.bbox, this.allowSliceRounding);
  }

  /** Grown on every side by so many of its own voxels. */
  padded(pad: Vec3): VolumetricIndex {
    return new VolumetricIndex(this.resolution, this.bbox.padded(pad, this.resolution), this.allowSliceRounding);
  }

  translated(offset: Vec3): VolumetricIndex {
    return new VolumetricIndex(this.resolution, this.bbox.translated(offset, this.resolution), this.allowSliceRounding);
  }
}

type Wanted = Resolution | null | undefined;

export type UserVolumetricIndex =
  | Slices
  | readonly [Wanted, Slice, Slice, Slice]
  | readonly [Wanted, Slices | BBox3D]
  | readonly [BBox3D]
  | BBox3D
  | VolumetricIndex;

export interface IndexingOptions {
  /** Slices count voxels of this, even where an index names a resolution. */
  readonly indexResolution?: Resolution;
  /** For an index that names no resolution. */
  readonly defaultDesiredResolution?: Resolution;
  /** Replaces a finished index's own flag. Default: false. */
  readonly allowSliceRounding?: boolean;
}

function partsOf(index: Exclude<UserVolumetricIndex, VolumetricIndex>): [Wanted, Slices | BBox3D] {
  if (index instanceof BBox3D) return [null, index];
  const parts: readonly unknown[] = Array.isArray(index) ? index : [];
  const wanted = (parts.length % 2 === 0 ? parts[0] : null) as Wanted;
  const region = parts.length > 2 ? parts.slice(-3) : parts.at(-1);
  const isRegion = region instanceof BBox3D || (Array.isArray(region) && region.length === 3);
  if (isRegion && parts.length <= 4) return [wanted, region as Slices | BBox3D];
  throw new LayerError(
    `${JSON.stringify(index)} is not an index: give three slices or a BBox3D, after an optional resolution`,
  );
}

export function resolveIndex(index: UserVolumetricIndex, options: IndexingOptions): VolumetricIndex {
  const { indexResolution, defaultDesiredResolution, allowSliceRounding = false } = options;
  if (index instanceof VolumetricIndex) return new VolumetricIndex(index.resolution, index.bbox, allowSliceRounding);
  const [wanted, region] = partsOf(index);
  const counted = indexResolution ?? wanted;
  if (!(region instanceof BBox3D) && !counted) {
    throw new LayerError(
      "Slices need a resolution to be counted at: put one first in the index, or set indexResolution",
    );
  }
  const resolution = wanted ?? defaultDesiredResolution;
  if (!resolution)
    throw new LayerError("No resolution is asked for: put one first in the index, or set defaultDesiredResolution");
  const bbox = region instanceof BBox3D ? region : BBox3D.fromSlices(region, counted ?? undefined);
  return new VolumetricIndex(resolution, bbox, allowSliceRounding);
}
