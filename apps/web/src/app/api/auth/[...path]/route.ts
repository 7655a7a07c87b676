import { handleAuthRequest } from "@lamella/catalog";
import { limited, MAX_JSON_BYTES, respond } from "../../../../server/http";
import { services } from "../../../../server/services";

const handle = (request: Request): Promise<Response> =>
  respond(async () => handleAuthRequest(services().catalog, await limited(request, MAX_JSON_BYTES)));

export { handle as GET, handle as POST };
