import type { Annotation } from "@lamella/annotation";
import { type Actor, newRecordId, RefusedError, recordAnnotation } from "@lamella/catalog";
import {
  createStoredAnnotation,
  readStoredAnnotation,
  type TracingStoreAccess,
  TracingStoreError,
} from "@lamella/contracts";
import { type ServiceConfig, signGrant } from "@lamella/contracts/node";
import type { Services } from "../server/services";

const accessAsService = ({ tracingStoreUrl, secret }: ServiceConfig): TracingStoreAccess => ({
  url: tracingStoreUrl,
  grant: signGrant({ kind: "service" }, secret),
});

/** Passes on what the user can act on. Anything else stays an unexpected failure. */
function explain(error: unknown): never {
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
): Promise<string> {
  const id = newRecordId();
  const summary = await createStoredAnnotation(accessAsService(config), { id, annotation, author: actor }).catch(
    explain,
  );
  await recordAnnotation(catalog, actor, { id, datasetId }, summary);
  return id;
}

/** The caller has checked that the user may read it. */
export const readAnnotation = async (config: ServiceConfig, id: string, version?: number): Promise<Annotation> =>
  (await readStoredAnnotation(accessAsService(config), id, version).catch(explain)).annotation;
