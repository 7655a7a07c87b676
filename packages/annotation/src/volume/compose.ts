import { allocateValues, bytesOf, type VoxelArray, valuesOf } from "@lamella/geometry";
import type { Annotation } from "../model/annotation";
import type { VolumeHeader } from "../model/volume-values";
import { bucketKey, type LabelAddress } from "./addresses";
import {
  BUCKET_VOXELS,
  combineRuns,
  expandRuns,
  idRunsOf,
  isUniform,
  type LabelChanges,
  type Labels,
  uniformRuns,
} from "./runs";

const erasedSets = new WeakMap<readonly string[], Set<bigint>>();

const isWide = (values: VoxelArray): values is BigUint64Array | BigInt64Array => typeof values[0] === "bigint";

function dropErased(values: VoxelArray, erasedIds: readonly string[]): void {
  const erased = erasedSets.get(erasedIds) ?? new Set(erasedIds.map(BigInt));
  erasedSets.set(erasedIds, erased);
  for (let start = 0, end = 1; start < BUCKET_VOXELS; start = end++) {
    while (end < BUCKET_VOXELS && values[end] === values[start]) end++;
    if (!erased.has(BigInt(values[start]))) continue;
    if (isWide(values)) values.fill(0n, start, end);
    else values.fill(0, start, end);
  }
}

/** Whether the fallback layer shows anywhere in this bucket, and so has to be read. */
export const needsFallback = (layer: VolumeHeader, labels: Labels): boolean =>
  layer.fallbackLayer !== null && labels.values.includes(null);

/**
 * A bucket as it is seen: little-endian values of the layer's type, or undefined for nothing but zeros. `fallback` is
 * the same bucket of the fallback layer, in the same form. It is never changed, but may be what is returned.
 */
export function composeBucket(layer: VolumeHeader, labels: Labels, fallback?: Uint8Array): Uint8Array | undefined {
  const beneath = needsFallback(layer, labels) ? fallback : undefined;
  if (!beneath && !labels.values.some(Boolean)) return undefined;
  if (isUniform(labels, null) && layer.erasedIds.length === 0) return beneath;
  const values = beneath ? valuesOf(layer.dtype, new Uint8Array(beneath)) : allocateValues(layer.dtype, BUCKET_VOXELS);
  if (beneath && layer.erasedIds.length > 0) dropErased(values, layer.erasedIds);
  if (isWide(values)) expandRuns(labels, values, (label) => label ?? undefined);
  else expandRuns(labels, values, (label) => (label === null ? undefined : Number(label)));
  return bytesOf(values);
}

/** The dataset's side of the layers that lie over a fallback layer. */
export interface FallbackVoxels {
  /** In the form that `composeBucket` takes. */
  buckets(layer: VolumeHeader, addresses: readonly LabelAddress[]): Promise<(Uint8Array | undefined)[]>;
  /** The buckets of the layer's finest mag in which the fallback layer has this id. None, if that has no index. */
  placesOf(layer: VolumeHeader, id: bigint): Promise<Pick<LabelAddress, "position" | "at">[]>;
}

/** `composeBucket` for each address. */
export async function readComposed(
  { buckets }: Annotation,
  layer: VolumeHeader,
  addresses: readonly LabelAddress[],
  fallback: Pick<FallbackVoxels, "buckets">,
): Promise<(Uint8Array | undefined)[]> {
  const labels = await buckets.read(addresses.map(bucketKey));
  const open = addresses.filter((_, index) => needsFallback(layer, labels[index]));
  const beneath = open.length > 0 ? await fallback.buckets(layer, open) : [];
  return labels.map((own) => composeBucket(layer, own, needsFallback(layer, own) ? beneath.shift() : undefined));
}

const BUCKETS_PER_COMPARISON = 64;

/**
 * Each bucket with its changes cut down to the voxels that are now seen with another id. A bucket that was read with the
 * fallback layer's voxels filled in would else bring them back as paint.
 */
export async function* withoutUnchanged<Bucket extends { address: LabelAddress; changes: LabelChanges }>(
  annotation: Annotation,
  layer: VolumeHeader,
  buckets: readonly Bucket[],
  fallback: Pick<FallbackVoxels, "buckets">,
): AsyncGenerator<Bucket> {
  for (let start = 0; start < buckets.length; start += BUCKETS_PER_COMPARISON) {
    const some = buckets.slice(start, start + BUCKETS_PER_COMPARISON);
    const composed = await readComposed(
      annotation,
      layer,
      some.map(({ address }) => address),
      fallback,
    );
    for (const [index, bytes] of composed.entries()) {
      const seen = bytes ? idRunsOf(valuesOf(layer.dtype, bytes)) : uniformRuns(0n);
      const changes = combineRuns(some[index].changes, seen, (label, id) => (label === id ? undefined : label));
      yield { ...some[index], changes };
    }
  }
}
