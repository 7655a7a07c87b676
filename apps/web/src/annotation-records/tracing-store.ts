import type { Annotation, ImportedAnnotation } from "@lamella/annotation";
import { type Actor, type AnnotationRecord, newRecordId, RefusedError, recordAnnotation } from "@lamella/catalog";
import {
  createStoredAnnotation,
  duplicateStoredAnnotation,
  type PlacedDataset,
  readStoredAnnotation,
  requestAnnotationZip,
  type TracingStoreAccess,
  TracingStoreError,
  withDeclaredVolumes,
  type ZipRequest,
} from "@lamella/contracts";
import { type ServiceConfig, signGrant } from "@lamella/contracts/node";
import type { Services } from "../server/services";

const accessAsService = ({ tracingStoreUrl, secret }: ServiceConfig): TracingStoreAccess => ({
  url: tracingStoreUrl,
  grant: () => signGrant({ kind: "service" }, secret),
});

/** Passes on what the user can act on. Anything else stays an unexpected failure. */
function explain(error: unknown): never {
  if (error instanceof TracingStoreError && error.status === 400) throw new RefusedError("invalid", error.message);
  if (error instanceof TracingStoreError && error.status === 404) throw new RefusedError("not-found", error.message);
  if (error instanceof TracingStoreError && error.status === 413) throw new RefusedError("too-large", error.message);
  if (error instanceof TypeError && error.message === "fetch failed") {
    throw new RefusedError("unavailable", "Lamella's tracing-store is not answering. Try again in a moment.");
  }
  throw error;
}

/** Returns the new annotation's id. The record comes last, so a failure leaves nothing that anyone can see. */
export async function createAnnotation(
  { catalog, config }: Services,
  actor: Actor,
  datasetId: string,
  annotation: Annotation,
  sources: readonly Pick<AnnotationRecord, "visibility">[] = [],
): Promise<string> {
  const id = newRecordId();
  const summary = await createStoredAnnotation(accessAsService(config), { id, annotation, author: actor }).catch(
    explain,
  );
  await recordAnnotation(catalog, actor, { id, datasetId, sources }, summary);
  return id;
}

/** The actor's own copy of a version, by default the newest. Returns its id. */
export async function duplicateAnnotation(
  { catalog, config }: Services,
  actor: Actor,
  source: AnnotationRecord,
  version?: number,
): Promise<string> {
  const { id, datasetId } = source;
  const copyId = newRecordId();
  const summary = await duplicateStoredAnnotation(accessAsService(config), { id, copyId, version }).catch(explain);
  await recordAnnotation(catalog, actor, { id: copyId, datasetId, sources: [source] }, summary);
  return copyId;
}

export const unpackVolumes = (
  config: ServiceConfig,
  imported: ImportedAnnotation,
  placed: PlacedDataset,
): ReturnType<typeof withDeclaredVolumes> =>
  withDeclaredVolumes(accessAsService(config), newRecordId(), imported, placed).catch(explain);

// For these two, the caller has checked that the user may read the annotation.

export const readAnnotation = (
  config: ServiceConfig,
  id: string,
  version?: number,
): ReturnType<typeof readStoredAnnotation> => readStoredAnnotation(accessAsService(config), id, version).catch(explain);

export const annotationZip = (config: ServiceConfig, id: string, request: ZipRequest): Promise<Response> =>
  requestAnnotationZip(accessAsService(config), id, request).catch(explain);
