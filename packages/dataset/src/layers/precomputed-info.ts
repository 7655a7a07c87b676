import { isDeepStrictEqual } from "node:util";
import type { PrecomputedInfo, PrecomputedScaleInfo } from "@lamella/formats/node";
import { add, type Dtype, perAxis, product, type Vec3 } from "@lamella/geometry";
import { LayerError } from "./layer";
import type { InfoOptions } from "./precomputed-options";
import { BBox3D, checkResolution, denoised, type Resolution } from "./volumetric-index";

const DATA_TYPES: readonly Dtype[] = ["uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32", "float32"];

/** What a new scale gets from its own options, or must never inherit. */
const NOT_INHERITED = ["key", "size", "resolution", "voxel_offset", "chunk_sizes", "encoding", "sharding", "locked"];

/** The options that describe new scales, and so mean nothing without `infoScales`. */
export const DESCRIBING_OPTIONS = [
  "infoReferencePath",
  "infoType",
  "infoDataType",
  "infoNumChannels",
  "infoChunkSize",
  "infoBbox",
  "infoEncoding",
  "infoExtraScaleData",
] as const;

const boxOf = ({ voxel_offset: start = [0, 0, 0], size, resolution }: PrecomputedScaleInfo): BBox3D =>
  BBox3D.fromCoords(start, add(start, size), resolution);

function requireAll<Given extends object>(given: Given): { [Name in keyof Given]-?: NonNullable<Given[Name]> } {
  const missing = Object.entries(given).flatMap(([name, value]) => (value === undefined ? [name] : []));
  if (missing.length > 0)
    throw new LayerError(`New scales also need ${missing.join(", ")}, or a reference to inherit them from`);
  return given as { [Name in keyof Given]-?: NonNullable<Given[Name]> };
}

/** The `info` that the options describe, with no regard to what is stored. */
export function describedInfo(
  resolutions: readonly Resolution[],
  options: InfoOptions,
  reference?: PrecomputedInfo,
): PrecomputedInfo {
  if (resolutions.length === 0) throw new LayerError("infoScales is empty: name a resolution, or leave it out");
  if (options.infoInheritAllParams && !reference)
    throw new LayerError("infoInheritAllParams needs an infoReferencePath");
  const first = reference?.scales.at(0);
  const [inherited, inheritedScale] = options.infoInheritAllParams ? [reference, first] : [];
  const { infoType, infoDataType, infoNumChannels, infoChunkSize, infoEncoding, infoBbox } = requireAll({
    infoType: options.infoType ?? inherited?.type,
    infoDataType: options.infoDataType ?? inherited?.data_type,
    infoNumChannels: options.infoNumChannels ?? inherited?.num_channels,
    infoChunkSize: options.infoChunkSize ?? inheritedScale?.chunk_sizes[0],
    infoEncoding: options.infoEncoding ?? inheritedScale?.encoding,
    infoBbox: options.infoBbox ?? (first && boxOf(first)),
  });
  if (!DATA_TYPES.includes(infoDataType))
    throw new LayerError(`infoDataType is ${infoDataType}, but must be one of ${DATA_TYPES.join(", ")}`);
  const extra = Object.fromEntries(
    Object.entries(inheritedScale ?? {}).filter(([name]) => !NOT_INHERITED.includes(name)),
  );
  // The format requires a block size with this encoding, and forbids one with any other.
  const blockSize: Vec3 | undefined =
    infoEncoding === "compressed_segmentation"
      ? (inheritedScale?.compressed_segmentation_block_size ?? [8, 8, 8])
      : undefined;
  const { start, end } = infoBbox;
  const scales = resolutions.map(checkResolution).map((resolution) => ({
    ...extra,
    compressed_segmentation_block_size: blockSize,
    key: resolution.join("_"),
    resolution,
    voxel_offset: perAxis((axis) => Math.floor(denoised(start[axis] / resolution[axis]))),
    size: perAxis((axis) => Math.ceil(denoised((end[axis] - start[axis]) / resolution[axis]))),
    chunk_sizes: [infoChunkSize],
    encoding: infoEncoding,
    ...options.infoExtraScaleData,
  }));
  // Through JSON, so that it compares equal to what is read back.
  return JSON.parse(JSON.stringify({ type: infoType, data_type: infoDataType, num_channels: infoNumChannels, scales }));
}

const differing = (before: Record<string, unknown>, after: Record<string, unknown>, where = ""): string[] =>
  [...new Set([...Object.keys(before), ...Object.keys(after)])]
    .filter((name) => !isDeepStrictEqual(before[name], after[name]))
    .map(
      (name) => `${where}${name} would change from ${JSON.stringify(before[name])} to ${JSON.stringify(after[name])}`,
    );

/** What is to be stored in place of `existing`. Throws, listing the differences, where that is not allowed. */
export function mergedInfo(
  described: PrecomputedInfo,
  existing: PrecomputedInfo | undefined,
  options: InfoOptions,
  path: string,
): PrecomputedInfo {
  const { infoKeepExistingScales = true, infoOverwrite = false } = options;
  const kept = infoKeepExistingScales ? existing : undefined;
  if (kept && (kept.data_type !== described.data_type || kept.num_channels !== described.num_channels)) {
    const [before, after] = [kept, described].map((info) => `${info.num_channels} × ${info.data_type}`);
    throw new LayerError(`${path} holds ${before}, so its scales cannot be kept beside ones of ${after}`);
  }
  const byKey = new Map([...(kept?.scales ?? []), ...described.scales].map((scale) => [scale.key, scale]));
  const scales = [...byKey.values()].sort((a, b) => product(a.resolution) - product(b.resolution));
  if (!existing) return { "@type": "neuroglancer_multiscale_volume", ...described, scales };
  // Fields that no option describes, such as the folder of meshes, stay.
  const result = { ...existing, ...described, scales };
  const differences = [
    ...differing({ ...existing, scales: null }, { ...result, scales: null }),
    ...existing.scales.flatMap((scale) => {
      const successor = byKey.get(scale.key);
      return successor ? differing(scale, successor, `${scale.key}: `) : [`the scale ${scale.key} would go`];
    }),
  ];
  if (differences.length > 0 && !infoOverwrite)
    throw new LayerError(`${path} has another info: ${differences.join("; ")}. Set infoOverwrite to replace it`);
  return result;
}
