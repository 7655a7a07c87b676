import { RefusedError } from "@lamella/catalog";
import { respond } from "../server/http";
import { asActor, visitorOf } from "../server/identity";
import { services } from "../server/services";
import { annotationReadingRoutes, annotationRoutes } from "./annotations";
import { datasetRoutes } from "./datasets";
import { jobRoutes } from "./jobs";
import type { Routes } from "./route";

const USER_ROUTES: Routes = { ...annotationRoutes, ...datasetRoutes, ...jobRoutes };
export const COMPATIBLE_ROUTES: Routes = { ...USER_ROUTES, ...annotationReadingRoutes };
const PREFIX = "/api/v14/";
const ID = /(?<=\/)[0-9a-f]{24}(?=\/|$)/;

/** Serves WEBKNOSSOS's routes under /api/v14. A guest reaches only those that read one annotation. */
export const dispatch = (request: Request): Promise<Response> =>
  respond(async () => {
    const visitor = await visitorOf(request);
    const { pathname, searchParams } = new URL(request.url);
    const path = pathname.slice(PREFIX.length);
    const [id = ""] = ID.exec(path) ?? [];
    const name = `${request.method === "HEAD" ? "GET" : request.method} ${path.replace(ID, ":id")}`;
    const call = { ...services(), request, query: searchParams, id };
    if (Object.hasOwn(annotationReadingRoutes, name)) return annotationReadingRoutes[name]({ ...call, actor: visitor });
    const [actor, route] = [asActor(visitor), USER_ROUTES[name]];
    if (!route)
      throw new RefusedError(
        "not-found",
        `There is no route ${request.method} ${pathname}. Ids have 24 hexadecimal digits.`,
      );
    return route({ ...call, actor });
  });
