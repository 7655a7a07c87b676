import { join, sep } from "node:path";
import { Readable } from "node:stream";
import { bucketRequestSchema, GRANT_HEADER } from "@lamella/contracts";
import { type ServiceConfig, verifyGrant } from "@lamella/contracts/node";
import { FormatError } from "@lamella/dataset/node";
import { magName } from "@lamella/geometry";
import type { FastifyError, FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import { segments } from "../segments/routes";
import { bucketFrames } from "./buckets";
import { histogramOf } from "./histogram";
import { type OpenDataset, OpenDatasets } from "./open-datasets";
import { layerOf, MAX_BODY_BYTES, parsed, type Route, refuse } from "./requests";
import { thumbnailOf } from "./thumbnail";

const histogramQuery = z.object({ channel: z.coerce.number().int().nonnegative().optional() });

/** Serves what the viewer and the dashboard show of a dataset, to whoever holds a grant for it. */
export async function voxels(
  app: FastifyInstance,
  { config }: { config: Pick<ServiceConfig, "dataFolder" | "secret"> },
): Promise<void> {
  const root = join(config.dataFolder, "datasets");
  const datasets = new OpenDatasets(root);

  /** Names files from the dataset's folder on, since the rest of the path is the server's own business. */
  const reasonOf = (error: unknown): string =>
    (error instanceof Error ? error.message : String(error)).replaceAll(root + sep, "");

  async function granted(request: FastifyRequest<Route>): Promise<OpenDataset> {
    // An image element cannot send a header.
    const grant = verifyGrant(request.headers[GRANT_HEADER] ?? request.query.grant, config.secret);
    if (!grant) refuse(401, "This request needs a grant that has not expired");
    if (grant.kind !== "dataset" || grant.datasetId !== request.params.id)
      refuse(403, "The grant is not for this dataset");
    return (await datasets.get(grant.directory)) ?? refuse(404, `The dataset ${grant.directory} is no longer there`);
  }

  app.setErrorHandler((error: FastifyError, request, reply) => {
    if (!error.statusCode && !(error instanceof FormatError)) request.log.error(error);
    return reply.code(error.statusCode ?? 500).send({ message: reasonOf(error) });
  });

  await app.register(segments, { granted, reasonOf });

  app.post<Route>("/data/datasets/:id/layers/:layer/buckets", { bodyLimit: MAX_BODY_BYTES }, async (request, reply) => {
    const open = await granted(request);
    const asked = parsed(bucketRequestSchema, request.body);
    const layer = layerOf(open, request.params.layer, asked.channel);
    const mags = new Set(layer.mags.map(({ mag }) => magName(mag)));
    const unknown = asked.buckets.find(({ mag }) => !mags.has(magName(mag)));
    if (unknown) refuse(404, `The layer "${layer.name}" has no mag ${magName(unknown.mag)}`);
    const frames = Readable.from(bucketFrames(layer, asked, reasonOf), { objectMode: false });
    return reply.type("application/octet-stream").send(frames);
  });

  app.get<Route>("/data/datasets/:id/layers/:layer/histogram", async (request) => {
    const open = await granted(request);
    const { channel } = parsed(histogramQuery, request.query);
    const layer = layerOf(open, request.params.layer, channel);
    return open.summary(`histogram ${channel} ${layer.name}`, () => histogramOf(layer, channel));
  });

  app.get<Route>("/data/datasets/:id/thumbnail", async (request, reply) => {
    const open = await granted(request);
    const image = await open.summary("thumbnail", () => thumbnailOf(open.dataset));
    if (!image) refuse(404, `The dataset ${open.dataset.name} has no voxels to show`);
    return reply.type("image/jpeg").header("cache-control", "private, max-age=60").send(image);
  });
}
