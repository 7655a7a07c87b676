import { ActionError, mergeAll } from "@lamella/annotation";
import { type Actor, type AnnotationRecord, getAnnotation, getReadyDataset, RefusedError } from "@lamella/catalog";
import { recordId } from "@lamella/contracts";
import { z } from "zod";
import { datasetInfo } from "../datasets/dataset-info";
import { asRefusal } from "../server/http";
import type { Services } from "../server/services";
import { createAnnotation, readAnnotation } from "./tracing-store";

export const MAX_MERGED = 100;
export const mergeIdsSchema = z.array(recordId).min(1).max(MAX_MERGED);

/** One that the actor may no longer read counts as private, so that work on a merged view can still be kept. */
export const visibilitiesOf = (
  { catalog }: Services,
  actor: Actor,
  ids: readonly string[],
): Promise<Pick<AnnotationRecord, "visibility">[]> =>
  Promise.all(
    ids.map((id) =>
      getAnnotation(catalog, actor, id).catch((error: unknown) => {
        if (asRefusal(error)?.refusal !== "not-found") throw error;
        return { visibility: "private" as const };
      }),
    ),
  );

/** The records of annotations that the actor may read and that can be merged. */
export async function mergeableAnnotations(
  { catalog }: Services,
  actor: Actor,
  ids: readonly string[],
): Promise<AnnotationRecord[]> {
  const records = await Promise.all(Array.from(new Set(ids), (id) => getAnnotation(catalog, actor, id)));
  const stranger = records.find(({ datasetId }) => datasetId !== records[0].datasetId);
  if (!stranger) return records;
  const [one, other] = [records[0].dataset.name, stranger.dataset.name];
  throw new RefusedError("invalid", `Annotations of ${one} and of ${other} cannot be merged: their voxels differ.`);
}

/** Makes a new annotation of the newest versions of others, which stay as they are. Returns its id. */
export async function mergeAnnotations(
  services: Services,
  actor: Actor,
  { ids, relabel }: { ids: readonly string[]; relabel: boolean },
): Promise<string> {
  const records = await mergeableAnnotations(services, actor, ids);
  const sources = records.map(({ id }) => ({
    id,
    load: async () => (await readAnnotation(services.config, id)).annotation,
  }));
  const { layers } = datasetInfo(await getReadyDataset(services.catalog, actor, records[0].datasetId));
  const merged = await mergeAll(sources, { relabel, datasetLayers: layers }).catch((error: Error) => {
    throw error instanceof ActionError ? new RefusedError("invalid", error.message) : error;
  });
  return createAnnotation(services, actor, records[0].datasetId, merged, records);
}
