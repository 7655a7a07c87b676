import {
  type AnnotationCatalogRouter,
  type AnnotationCatalogService,
  datasetInfoSchema,
  GRANT_HEADER,
} from "@lamella/contracts";
import { type ServiceConfig, signGrant, WEB_INTERNAL_PATH } from "@lamella/contracts/node";
import { createTRPCClient, httpLink } from "@trpc/client";

const TIMEOUT_MS = 15_000;

export function connectToCatalog({ webUrl, secret }: ServiceConfig): AnnotationCatalogService {
  const headers = (): Record<string, string> => ({ [GRANT_HEADER]: signGrant({ kind: "service" }, secret) });
  const web = createTRPCClient<AnnotationCatalogRouter>({
    links: [httpLink({ url: new URL(WEB_INTERNAL_PATH, webUrl), headers })],
  });
  const limited = (): { signal: AbortSignal } => ({ signal: AbortSignal.timeout(TIMEOUT_MS) });
  return {
    storeSummary: (summary) => web.storeSummary.mutate(summary, limited()),
    grantForToken: (request) => web.grantForToken.mutate(request, limited()),
    async datasetOf(request) {
      const { dataset, directory } = await web.datasetOf.mutate(request, limited());
      return { dataset: datasetInfoSchema.parse(dataset), directory };
    },
    recordDuplicate: (request) => web.recordDuplicate.mutate(request, limited()),
  };
}
