import { actorOfToken, getAnnotation, updateAnnotationCopy } from "@lamella/catalog";
import type { AnnotationCatalogService } from "@lamella/contracts";
import { asRefusal } from "../server/http";
import type { Services } from "../server/services";
import { annotationGrant } from "./annotation-info";

export const annotationCatalogService = ({ catalog, config }: Services): AnnotationCatalogService => ({
  storeSummary: (summary) => updateAnnotationCopy(catalog, summary.annotationId, summary),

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
