import type { Visitor } from "@lamella/catalog";
import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import { appRouter } from "../../../../api/router";
import { limited, MAX_JSON_BYTES, MAX_UPLOAD_BYTES, respond } from "../../../../server/http";
import { asActor, visitorOf } from "../../../../server/identity";
import { services } from "../../../../server/services";

const handle = (request: Request): Promise<Response> =>
  respond(async () => {
    let visitor: Promise<Visitor> | undefined;
    const identify = (): Promise<Visitor> => (visitor ??= visitorOf(request));
    const isUpload = request.headers.get("content-type")?.startsWith("multipart/form-data");
    // A stranger's upload is refused before it is read.
    if (isUpload) asActor(await identify());
    return fetchRequestHandler({
      endpoint: "/api/trpc",
      req: await limited(request, isUpload ? MAX_UPLOAD_BYTES : MAX_JSON_BYTES),
      router: appRouter,
      maxBatchSize: 100,
      createContext: () => ({ ...services(), identify }),
      responseMeta: () => ({ headers: new Headers({ "cache-control": "no-store" }) }),
    });
  });

export { handle as GET, handle as POST };
