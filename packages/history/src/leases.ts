import { type Annotation, highestId, type IdKind, type IdRange, type SegmentIdRange } from "@lamella/annotation";
import type { LeaseRecord } from "./records";

// Each of these changes `record`, which the caller then stores.

/** Ids that no other lease has, above all that are in use. */
export function leaseIds(record: LeaseRecord, annotation: Annotation, kind: IdKind, count: number): IdRange {
  const first = Math.max(record[kind] ?? 0, highestId(annotation, kind) + 1);
  record[kind] = Math.min(Number.MAX_SAFE_INTEGER, first + count);
  return { kind, first, end: record[kind] };
}

/** The same for a layer's segments. `above` is the largest id that is in use beyond its list. */
export function leaseSegmentIds(
  record: LeaseRecord,
  { volumes }: Annotation,
  { layerId, count, above }: { layerId: string; count: number; above: readonly bigint[] },
): SegmentIdRange {
  const layer = volumes.get(layerId);
  const leased = new Map(record.segments);
  let first = BigInt(leased.get(layerId) ?? 1);
  for (const id of [...above, layer?.largestSegmentId ?? 0, ...(layer?.segments.keys() ?? [])])
    if (BigInt(id) >= first) first = BigInt(id) + 1n;
  const end = String(first + BigInt(count));
  record.segments = [...leased.set(layerId, end)];
  return { layerId, first: String(first), end };
}

/** Takes back those ranges after which nothing has been leased. */
export function releaseIds(record: LeaseRecord, ranges: readonly IdRange[], segments: readonly SegmentIdRange[]): void {
  for (const { kind, first, end } of ranges) if (record[kind] === end && first < end) record[kind] = first;
  const leased = new Map(record.segments);
  for (const { layerId, first, end } of segments)
    if (leased.get(layerId) === end && BigInt(first) < BigInt(end)) leased.set(layerId, first);
  record.segments = [...leased];
}
