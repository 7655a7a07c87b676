import { RefusedError } from "@lamella/catalog";
import { respond } from "../server/http";
import { requireActor } from "../server/identity";
import { services } from "../server/services";
import { annotationRoutes } from "./annotations";
import { datasetRoutes } from "./datasets";
import type { Routes } from "./route";

export const COMPATIBLE_ROUTES: Routes = { ...annotationRoutes, ...datasetRoutes };
const PREFIX = "/api/v14/";
const ID = /(?<=\/)[0-9a-f]{24}(?=\/|$)/;

/** Serves WEBKNOSSOS's routes under /api/v14. None of them is reached without a user. */
export const dispatch = (request: Request): Promise<Response> =>
  respond(async () => {
    const actor = await requireActor(request);
    const { pathname, searchParams } = new URL(request.url);
    const path = pathname.slice(PREFIX.length);
    const [id = ""] = ID.exec(path) ?? [];
    const route = COMPATIBLE_ROUTES[`${request.method === "HEAD" ? "GET" : request.method} ${path.replace(ID, ":id")}`];
    if (!route)
      throw new RefusedError(
        "not-found",
        `There is no route ${request.method} ${pathname}. Ids have 24 hexadecimal digits.`,
      );
    return route({ ...services(), request, query: searchParams, actor, id });
  });
