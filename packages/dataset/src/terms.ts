// The plain types of `lamella/dataset`. They stand apart from the schemas, which users' compilers cannot see.
import type { ExecuteOptions, ExecutionQueue } from "@lamella/flows";
import type { Mag, Vec3 } from "@lamella/geometry";

export type LayerCategory = "color" | "segmentation";

/** `2`, `"2-2-1"` or `[2, 2, 1]`. */
export type MagLike = Mag | string | number;

/** An axis beyond x, y, z and the channel, such as time. */
export interface AdditionalAxis {
  readonly name: string;
  /** The upper bound is not included. */
  readonly bounds: readonly [number, number];
}

/** A position on each additional axis, such as `{ t: 3 }`. An axis left out is taken at its start. */
export type AxisPositions = Readonly<Record<string, number>>;

/** How a layer is shown at first. Other fields are stored as they are. */
export interface LayerViewConfiguration {
  /** Red, green and blue, from 0 to 255. */
  readonly color?: Vec3;
  /** From 0 to 100. */
  readonly alpha?: number;
  readonly intensityRange?: readonly [number, number];
  readonly min?: number;
  readonly max?: number;
  readonly isDisabled?: boolean;
  readonly isInverted?: boolean;
  readonly [field: string]: unknown;
}

/** How a dataset is shown at first. Other fields are stored as they are. */
export interface DatasetViewConfiguration {
  readonly position?: Vec3;
  readonly zoom?: number;
  readonly [field: string]: unknown;
}

export interface OpenOptions {
  /** Names the dimensions of Zarr or N5 arrays that have no datasource-properties.json, as in `zyx` or `t,c,z,y,x`. */
  readonly axes?: string;
  /** For data that came through the web: it reaches its own folder and public URLs only, and gets no credentials. */
  readonly confined?: boolean;
  /** Refuses every change. */
  readonly readOnly?: boolean;
}

export interface MagLayout {
  readonly chunkShape: Vec3;
  /** The voxels that one file holds. */
  readonly shardShape: Vec3;
  readonly compress: boolean;
}

/** Shapes are powers of two. One number stands for all three axes. */
export interface MagOptions {
  /** Default: 32. */
  readonly chunkShape?: Vec3 | number;
  readonly chunksPerShard?: Vec3 | number;
  /** Another way to give `chunksPerShard`. */
  readonly shardShape?: Vec3 | number;
  /** Default: true. */
  readonly compress?: boolean;
}

/** Where long work runs. By default it runs on all cores, or in this thread if it is small. */
export interface RunOptions extends Omit<ExecuteOptions, "queue"> {
  /** A queue of `lamella/flows`. A `ThreadQueue` needs `DATASET_OPERATIONS` among its operations. */
  readonly executor?: ExecutionQueue;
  /** Without an executor, how many threads to use. */
  readonly jobs?: number;
}

export interface ExtendOptions {
  /** Grows the layer's bounding box to hold the new mag's. Default: true. */
  readonly extendLayerBoundingBox?: boolean;
}

export interface CopyMagOptions extends MagOptions, ExtendOptions, RunOptions {}

export interface SymlinkOptions extends ExtendOptions {
  /** Lets the link survive a move of both datasets together. */
  readonly makeRelative?: boolean;
}

export interface ZarrArrayOptions extends ExtendOptions {
  readonly move?: boolean;
  /** The names of the array's dimensions, such as `"zyx"`. Default: its own; without any, x is last. */
  readonly axes?: string | readonly string[];
}

export type SamplingMode = "anisotropic" | "isotropic" | "constant_z";
export type InterpolationMode = "median" | "mode" | "min" | "max" | "mean" | "nearest" | "bilinear" | "bicubic";

export interface ResampleOptions extends MagOptions, RunOptions {
  /** How many voxels of a new mag a thread makes at once. It is rounded up to whole chunks, and changes no result. */
  readonly bufferShape?: Vec3 | number;
}

export interface RedownsampleOptions extends ResampleOptions {
  /** Default: median for colour, mode for a segmentation. */
  readonly interpolationMode?: InterpolationMode | "default";
}

export interface DownsampleMagOptions extends RedownsampleOptions {
  /** Computes mags again that exist. They keep their layout. */
  readonly allowOverwrite?: boolean;
  /** Adds the mags and leaves them empty. */
  readonly onlySetupMags?: boolean;
}

export interface SchemeOptions {
  /** Default: anisotropic, also called auto, which makes voxels as nearly cubic as it can. */
  readonly samplingMode?: SamplingMode | "auto";
  /** Takes over the mags of this dataset's layers, as by default, or of another `Dataset`'s. */
  readonly alignWithOtherLayers?:
    | boolean
    | { readonly layers: readonly { readonly mags: readonly { readonly mag: Mag }[] }[] };
}

export interface DownsampleOptions extends DownsampleMagOptions, SchemeOptions {
  /** Default: the coarsest that exists. */
  readonly fromMag?: MagLike;
  /** Default: the mag at which the layer is at most 100 voxels wide and high, and at least 4. */
  readonly coarsestMag?: MagLike;
  /** Allows mags with the same largest component, which WEBKNOSSOS cannot show. */
  readonly forceSamplingScheme?: boolean;
}

export interface UpsampleOptions extends ResampleOptions, SchemeOptions {
  /** Default: 1. */
  readonly finestMag?: MagLike;
}

/** From a layer's voxels to the dataset's. An affine `matrix` has four rows, and translates by its last column. */
export type CoordinateTransformation =
  | { readonly type: "affine"; readonly matrix: readonly (readonly number[])[] }
  | {
      readonly type: "thin_plate_spline";
      readonly correspondences: { readonly source: readonly Vec3[]; readonly target: readonly Vec3[] };
    };
