import {
  type Annotation,
  type Author,
  decodeAnnotation,
  decodeLabels,
  encodeAnnotation,
  type Labels,
  splitParts,
  type VoxelSource,
} from "@lamella/annotation";
import { type AnnotationSummary, annotationSummarySchema } from "./annotation-summary";
import { GRANT_HEADER } from "./grant";

// Whole annotations travel as plain bytes rather than through tRPC, because they can be very large.

export const VERSION_HEADER = "x-lamella-version";

/** Where the tracing-store serves `historyRouter`. The request's grant says which annotation is meant. */
export const HISTORY_PATH = "/tracings/trpc";

export const statePath = (annotationId: string): string => `/tracings/annotation/${annotationId}/state`;
export const labelBucketsPath = (annotationId: string): string => `/tracings/annotation/${annotationId}/buckets`;
export const bucketListPath = (annotationId: string): string => `/tracings/annotation/${annotationId}/bucketList`;
export const copyPath = (annotationId: string): string => `/tracings/annotation/${annotationId}/copy`;
export const livePath = (annotationId: string): string => `/tracings/annotation/${annotationId}/live`;

export const MAX_LABEL_BUCKETS_PER_REQUEST = 2048;

/** The tracing-store answered, and said no. */
export class TracingStoreError extends Error {
  override readonly name = "TracingStoreError";

  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** `url` is an origin, or empty for the page's own. `grant` is signed; long work gives a function, as grants expire. */
export interface TracingStoreAccess {
  readonly url: string;
  readonly grant: string | (() => string | Promise<string>);
}

export async function askTracingStore(
  { url, grant }: TracingStoreAccess,
  path: string,
  init: RequestInit = {},
): Promise<Response> {
  const headers = { [GRANT_HEADER]: typeof grant === "string" ? grant : await grant(), ...init.headers };
  const response = await fetch(url + path, { ...init, headers, cache: "no-store" });
  if (response.ok) return response;
  const body: { messages?: { error: string }[] } = await response.json().catch(() => ({}));
  throw new TracingStoreError(
    response.status,
    body.messages?.[0].error ?? `The tracing-store answered ${response.status}`,
  );
}

/** Stores version 0. Needs a service grant. Make the catalog's record only once this has succeeded. */
export async function createStoredAnnotation(
  access: TracingStoreAccess,
  { id, annotation, author }: { id: string; annotation: Annotation; author: Author },
): Promise<AnnotationSummary> {
  const query = new URLSearchParams({ authorId: author.id, authorName: author.name });
  const response = await askTracingStore(access, `${statePath(id)}?${query}`, {
    method: "PUT",
    headers: { "content-type": "application/octet-stream" },
    body: encodeAnnotation(annotation),
  });
  return annotationSummarySchema.parse(await response.json());
}

/** Makes `copyId` a duplicate of a version, by default the newest, with the history up to it. Needs a service grant. */
export async function duplicateStoredAnnotation(
  access: TracingStoreAccess,
  { id, copyId, version }: { id: string; copyId: string; version?: number },
): Promise<AnnotationSummary> {
  const query = new URLSearchParams({ copyId, ...(version !== undefined && { version: String(version) }) });
  const response = await askTracingStore(access, `${copyPath(id)}?${query}`, { method: "POST" });
  return annotationSummarySchema.parse(await response.json());
}

/** Needs that annotation's grant or a service grant. A version that does not exist gives a 404. */
export async function readStoredAnnotation(
  access: TracingStoreAccess,
  id: string,
  version?: number,
): Promise<{ annotation: Annotation; version: number }> {
  const response = await askTracingStore(access, statePath(id) + (version === undefined ? "" : `?version=${version}`));
  const annotation = decodeAnnotation(new Uint8Array(await response.arrayBuffer()));
  const stored = Number(response.headers.get(VERSION_HEADER));
  annotation.buckets.readFrom(storedVoxels(access, id, stored));
  return { annotation, version: stored };
}

export const storedVoxels = (access: TracingStoreAccess, id: string, version: number): VoxelSource => ({
  async buckets(keys) {
    const buckets: Labels[] = [];
    for (let start = 0; start < keys.length; start += MAX_LABEL_BUCKETS_PER_REQUEST) {
      const response = await askTracingStore(access, `${labelBucketsPath(id)}?version=${version}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(keys.slice(start, start + MAX_LABEL_BUCKETS_PER_REQUEST)),
      });
      buckets.push(...splitParts(new Uint8Array(await response.arrayBuffer())).map(decodeLabels));
    }
    return buckets;
  },
  async list(layerId, segmentId) {
    const query = new URLSearchParams({ version: String(version), layerId });
    if (segmentId !== undefined) query.set("segmentId", String(segmentId));
    return (await askTracingStore(access, `${bucketListPath(id)}?${query}`)).json() as Promise<string[]>;
  },
});
