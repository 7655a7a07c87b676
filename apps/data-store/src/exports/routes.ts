import { open } from "node:fs/promises";
import { join } from "node:path";
import { EXPORT_FILE, exportPath, jobFolderName } from "@lamella/contracts";
import { type ServiceConfig, verifyGrant } from "@lamella/contracts/node";
import type { FastifyInstance } from "fastify";
import { type Route, refuse } from "../voxels/requests";

/** Serves the file that an export job has left in its folder. */
export async function exportedFiles(app: FastifyInstance, { config }: { config: ServiceConfig }): Promise<void> {
  app.get<Route>(exportPath(":id"), async (request, reply) => {
    const grant = verifyGrant(request.query.grant, config.secret);
    if (grant?.kind !== "export" || grant.jobId !== request.params.id)
      refuse(401, "Start this download from the Jobs page");
    const file = await open(join(config.dataFolder, "datasets", jobFolderName(grant.jobId), EXPORT_FILE)).catch(() =>
      refuse(404, "The exported file has been deleted"),
    );
    reply.headers({ "content-length": (await file.stat()).size, "content-disposition": grant.disposition });
    return reply.type("image/tiff").send(file.createReadStream());
  });
}
