import {
  actorOfToken,
  datasetOfAnnotation,
  getAnnotation,
  RefusedError,
  recordAnnotation,
  updateAnnotationCopy,
} from "@lamella/catalog";
import type { AnnotationCatalogService } from "@lamella/contracts";
import { datasetInfo } from "../datasets/dataset-info";
import { asRefusal } from "../server/http";
import type { Services } from "../server/services";
import { annotationGrant } from "./annotation-info";

export const annotationCatalogService = ({ catalog, config }: Services): AnnotationCatalogService => ({
  storeSummary: (summary) => updateAnnotationCopy(catalog, summary.annotationId, summary),

  async datasetOf({ annotationId }) {
    const record = await datasetOfAnnotation(catalog, annotationId);
    return { dataset: datasetInfo(record), directory: record.directory };
  },

  async recordDuplicate({ token, sourceId, summary }) {
    const actor = await actorOfToken(catalog, token);
    if (!actor) throw new RefusedError("unauthenticated", "The API token is not valid.");
    const source = await getAnnotation(catalog, actor, sourceId);
    await recordAnnotation(
      catalog,
      actor,
      { id: summary.annotationId, datasetId: source.datasetId, sources: [source] },
      summary,
    );
  },

  async grantForToken({ token, annotationId }) {
    const actor = await actorOfToken(catalog, token);
    if (!actor) return { refused: "unknown token" };
    try {
      return { grant: annotationGrant(await getAnnotation(catalog, actor, annotationId), actor, config.secret) };
    } catch (error) {
      if (asRefusal(error)?.refusal === "not-found") return { refused: "unknown annotation" };
      throw error;
    }
  },
});
