import { join } from "node:path";
import { type FolderReport, GRANT_HEADER, TRANSFORMS_PATH, transformsRequestSchema } from "@lamella/contracts";
import { type ServiceConfig, verifyGrant } from "@lamella/contracts/node";
import { Dataset, FormatError, storedOfStep, storeTransforms } from "@lamella/dataset/node";
import type { FastifyInstance } from "fastify";
import { parsed, refuse } from "../voxels/requests";
import { describeFolder } from "./describe";

/** Writes layers' transforms into a dataset's properties, for the web app, which has checked who asks. */
export async function transformRoute(app: FastifyInstance, { config }: { config: ServiceConfig }): Promise<void> {
  const root = join(config.dataFolder, "datasets");
  app.put(TRANSFORMS_PATH, async (request): Promise<FolderReport> => {
    if (verifyGrant(request.headers[GRANT_HEADER], config.secret)?.kind !== "service")
      refuse(401, "This route is for Lamella's own services");
    const { directory, layers } = parsed(transformsRequestSchema, request.body);
    try {
      const { file } = await Dataset.open(join(root, directory));
      await storeTransforms(
        file,
        layers.map(({ name, transform }) => [name, transform.map(storedOfStep)]),
      );
    } catch (error) {
      if (error instanceof FormatError) refuse(409, error.message.replaceAll(root, "datasets"));
      throw error;
    }
    return describeFolder(root, directory);
  });
}
