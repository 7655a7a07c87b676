import { recordFolders } from "@lamella/catalog";
import { inventorySchema } from "@lamella/contracts";
import { respond } from "../../../../server/http";
import { requireService } from "../../../../server/identity";
import { services } from "../../../../server/services";

export const PUT = (request: Request): Promise<Response> =>
  respond(async () => {
    requireService(request);
    const { directories, changed } = inventorySchema.parse(await request.json());
    await recordFolders(services().catalog, directories, changed);
    return new Response(null, { status: 204 });
  });
