import { decodeAnnotation, encodeAnnotation } from "@lamella/annotation";
import { copyPath, GRANT_HEADER, recordId, statePath, VERSION_HEADER } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import type { History } from "@lamella/history";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import type { DatasetFinder } from "../catalog/datasets";
import { duplicate, summarize } from "../catalog/summaries";
import { annotationIdOf, HttpError, MAX_STATE_BYTES, parseOr400, versionParameter } from "../http";
import { addArchiveRoutes } from "./archive-routes";
import { addVoxelRoutes } from "./voxel-routes";

const readQuery = z.object({ version: versionParameter });
const copyQuery = readQuery.extend({ copyId: recordId });
const createQuery = z.object({ authorId: recordId, authorName: z.string() });

/** Whole annotations, as bytes. */
export function addStateRoutes(
  server: FastifyInstance,
  { history, secret, datasetOf }: { history: History; secret: string; datasetOf: DatasetFinder },
): void {
  server.addContentTypeParser("application/octet-stream", { parseAs: "buffer" }, (_, body, done) => done(null, body));

  // Before the body is read, so that a stranger cannot make the store buffer one.
  server.addHook("onRequest", async (request: FastifyRequest) => {
    const grant = verifyGrant(request.headers[GRANT_HEADER], secret);
    if (!grant) throw new HttpError(401, "The grant is missing or has expired");
    const { needs } = request.routeOptions.config;
    const isAllowed =
      grant.kind === "annotation" &&
      grant.annotationId === annotationIdOf(request) &&
      (needs === "read" || needs === grant.access);
    if (!isAllowed && grant.kind !== "service") throw new HttpError(403, "The grant does not allow this");
  });

  addVoxelRoutes(server, history);
  addArchiveRoutes(server, { history, secret, datasetOf });

  server.post(copyPath(":id"), (request) =>
    history.use(annotationIdOf(request), (log) => {
      const { copyId, version = log.version } = parseOr400(copyQuery, request.query);
      return duplicate(history, log, copyId, { version });
    }),
  );

  server.get(statePath(":id"), { config: { needs: "read" } }, (request, reply) =>
    history.use(annotationIdOf(request), async (log) => {
      const wanted = parseOr400(readQuery, request.query).version;
      const newest = await log.withNewest((annotation, { version }) =>
        (wanted ?? version) === version ? { version, bytes: encodeAnnotation(annotation) } : undefined,
      );
      const version = newest?.version ?? wanted ?? 0;
      const bytes = newest?.bytes ?? encodeAnnotation(await log.read(version));
      reply.header(VERSION_HEADER, version).type("application/octet-stream");
      return Buffer.from(bytes.buffer);
    }),
  );

  server.put(statePath(":id"), { bodyLimit: MAX_STATE_BYTES }, async (request) => {
    const id = annotationIdOf(request);
    const { authorId, authorName } = parseOr400(createQuery, request.query);
    const annotation = decodeAnnotation(parseOr400(z.instanceof(Uint8Array), request.body));
    const note = await history.create(id, annotation, { id: authorId, name: authorName });
    if (!note) throw new HttpError(409, `Annotation ${id} exists already`);
    return summarize(id, annotation, note);
  });
}
