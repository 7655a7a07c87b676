import {
  allocateValues,
  type Box,
  DTYPES,
  type Dtype,
  dtypeBytes,
  equal,
  isArrayOf,
  isFloatDtype,
  perAxis,
  product,
  type VoxelArray,
  type Voxels,
} from "@lamella/geometry";
import { checkMode, type InterpolationMode, interpolate } from "./interpolation";
import { type Backend, type JointProcessor, Layer, LayerError, type LayerOptions } from "./layer";
import {
  checkResolution,
  type IndexingOptions,
  type Resolution,
  resolveIndex,
  type UserVolumetricIndex,
  type VolumetricIndex,
} from "./volumetric-index";

export interface VolumetricBackend extends Backend<VolumetricIndex, Voxels> {
  /** What a single number is written as. Default: one channel of float32. */
  readonly dtype?: Dtype;
  readonly numChannels?: number;
}

/** Bare values run channel fastest, then x, y and z. A single number fills the box. */
export type UserVoxels = Voxels | VoxelArray | number | bigint;

export type VolumetricLayer = Layer<VolumetricIndex, Voxels, UserVolumetricIndex, UserVoxels>;

export interface VolumetricLayerOptions extends LayerOptions<VolumetricIndex, Voxels>, IndexingOptions {
  /** The backend is always addressed at this resolution, and voxels are interpolated to and from it. */
  readonly dataResolution?: Resolution;
  readonly interpolationMode?: InterpolationMode;
  /** For `mask`: a voxel is set where the average is above this. Default: 0. */
  readonly maskValueThr?: number;
}

function filled(
  value: number | bigint,
  box: Box,
  { dtype = "float32", numChannels: channels = 1 }: VolumetricBackend,
): Voxels {
  const data = allocateValues(dtype, Math.max(1, product(box.size) * channels));
  const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
  const cell = dtypeBytes(dtype) === 8 && !isFloatDtype(dtype) ? BigInt(isWhole ? value : 0) : Number(value);
  (data as { fill(value: number | bigint): unknown }).fill(cell);
  if (!isFloatDtype(dtype) && !(isWhole && BigInt(data[0]) === BigInt(value)))
    throw new LayerError(`${dtype} cannot hold ${value}`);
  return { box, dtype, channels, data: data.subarray(0, product(box.size) * channels) };
}

function toVoxels(given: UserVoxels, index: VolumetricIndex, backend: VolumetricBackend): Voxels {
  if (typeof given === "number" || typeof given === "bigint") return filled(given, index.box, backend);
  // A write processor may crop, so whole `Voxels` need fit the box only when they reach the backend.
  if (given && "box" in given) return given;
  const dtype = DTYPES.find((candidate) => isArrayOf(candidate, given));
  if (!dtype) throw new LayerError("Write voxels, a typed array or a single number");
  const { box } = index;
  const channels = given.length / product(box.size);
  if (!Number.isInteger(channels) || channels < 1)
    throw new LayerError(`${given.length} values do not fill ${box.size.join(" × ")} voxels`);
  return { box, dtype, channels, data: given };
}

/** For a backend: the voxels at the index's box, in its own type. Other types are taken where no value changes. */
export function fitted(
  voxels: Voxels,
  box: Box,
  { name, dtype, numChannels }: Required<Omit<VolumetricBackend, "read" | "write">>,
): Voxels {
  const { data: given } = voxels;
  if (
    !equal(voxels.box.size, box.size) ||
    voxels.channels !== numChannels ||
    given.length !== product(box.size) * numChannels
  ) {
    const [has, needs] = [
      [voxels.channels, ...voxels.box.size],
      [numChannels, ...box.size],
    ].map((shape) => shape.join(" × "));
    throw new LayerError(
      `${name} needs data of shape ${needs} (c, x, y, z) here, not ${has} in ${given.length} values`,
    );
  }
  if (isArrayOf(dtype, given)) return { ...voxels, box, dtype };
  const data = allocateValues(dtype, given.length);
  const cells: { [index: number]: number | bigint } = data;
  const isWide = dtypeBytes(dtype) === 8 && !isFloatDtype(dtype);
  for (let at = 0; at < given.length; at++) {
    const value = given[at];
    const isWhole = typeof value === "bigint" || Number.isInteger(value);
    cells[at] = isWide ? BigInt(isWhole ? value : 0) : Number(value);
    const isKept = isFloatDtype(dtype) || (isWhole && !(data[at] < value || data[at] > value));
    if (!isKept) throw new LayerError(`${name} holds ${dtype}, which cannot hold ${value}`);
  }
  return { box, dtype, channels: numChannels, data };
}

/** Undefined for a layer that addresses its backend at the wanted resolution. */
export function checkDataResolution(
  options: VolumetricLayerOptions,
): { dataResolution: Resolution; mode: InterpolationMode } | undefined {
  const { dataResolution, interpolationMode: mode } = options;
  if (!dataResolution) return undefined;
  if (!mode) throw new LayerError("dataResolution needs an interpolationMode");
  checkMode(mode);
  return { dataResolution: checkResolution(dataResolution), mode };
}

function conversionTo(
  dataResolution: Resolution,
  mode: InterpolationMode,
  maskValueThr?: number,
): JointProcessor<VolumetricIndex, Voxels> {
  return {
    processIndex: (index) => index.atResolution(dataResolution),
    processData(data, direction, { resolution, allowSliceRounding }) {
      const [from, to] = direction === "read" ? [dataResolution, resolution] : [resolution, dataResolution];
      // Rounded, so that 4.6 to 13.8 is a third and 0.1 to 0.2 a half.
      const factor = perAxis((axis) => Number((from[axis] / to[axis]).toPrecision(15)));
      return interpolate(data, factor, { mode, maskValueThr, allowSliceRounding });
    },
  };
}

/** A layer that is indexed by physical box, at any resolution. */
export function buildVolumetricLayer(
  backend: VolumetricBackend,
  options: VolumetricLayerOptions = {},
): VolumetricLayer {
  const { maskValueThr, readProcs = [], writeProcs = [] } = options;
  const stored = checkDataResolution(options);
  const first = stored ? [conversionTo(stored.dataResolution, stored.mode, maskValueThr)] : [];
  return new Layer<VolumetricIndex, Voxels, UserVolumetricIndex, UserVoxels>(
    backend,
    {
      convertIndex: (index) => resolveIndex(index, options),
      convertData: (data, index) => toVoxels(data, index, backend),
    },
    { ...options, readProcs: [...first, ...readProcs], writeProcs: [...first, ...writeProcs] },
  );
}
