import type { Dtype, Vec3 } from "@lamella/geometry";
import type { BBox3D, Resolution } from "./volumetric-index";

/** How a precomputed volume's `info` is made or extended. Without `infoScales`, the stored one is used as it is. */
export interface InfoOptions {
  /** The resolutions of the scales to add. */
  readonly infoScales?: readonly Resolution[];
  /** Another volume. Its first scale gives the default box. */
  readonly infoReferencePath?: string;
  /** Takes whatever is not given from the reference and its first scale. Default: false. */
  readonly infoInheritAllParams?: boolean;
  readonly infoType?: "image" | "segmentation";
  readonly infoDataType?: Dtype;
  readonly infoNumChannels?: number;
  readonly infoChunkSize?: Vec3;
  readonly infoBbox?: BBox3D;
  /** `raw` and `compressed_segmentation` can be written. */
  readonly infoEncoding?: string;
  /** Further fields of each new scale. */
  readonly infoExtraScaleData?: Readonly<Record<string, unknown>>;
  /** Default: true. */
  readonly infoKeepExistingScales?: boolean;
  /** Allows stored scales and fields to change or go. Default: false. */
  readonly infoOverwrite?: boolean;
}
