import { annotationCatalogRouter, WEB_INTERNAL_PATH } from "@lamella/contracts/node";
import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import { annotationCatalogService } from "../../../../../annotation-records/for-tracing-store";
import { respond } from "../../../../../server/http";
import { requireService } from "../../../../../server/identity";
import { services } from "../../../../../server/services";

export const POST = (request: Request): Promise<Response> =>
  respond(async () => {
    requireService(request);
    return fetchRequestHandler({
      endpoint: WEB_INTERNAL_PATH,
      req: request,
      router: annotationCatalogRouter,
      createContext: () => ({ service: annotationCatalogService(services()), grant: { kind: "service" as const } }),
    });
  });
