import { decodeAnnotation, encodeAnnotation } from "@lamella/annotation";
import { GRANT_HEADER, recordId, statePath, VERSION_HEADER } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import type { History } from "@lamella/history";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import { summarize } from "../catalog/summaries";
import { annotationIdOf, HttpError, parseOr400, versionParameter } from "../http";
import { addVoxelRoutes } from "./voxel-routes";

const MAX_STATE_BYTES = 2 ** 31 - 1;

const readQuery = z.object({ version: versionParameter });
const createQuery = z.object({ authorId: recordId, authorName: z.string() });

/** Whole annotations, as bytes. */
export function addStateRoutes(
  server: FastifyInstance,
  { history, secret }: { history: History; secret: string },
): void {
  server.addContentTypeParser("application/octet-stream", { parseAs: "buffer" }, (_, body, done) => done(null, body));

  // Before the body is read, so that a stranger cannot make the store buffer one.
  server.addHook("onRequest", async (request: FastifyRequest) => {
    const grant = verifyGrant(request.headers[GRANT_HEADER], secret);
    if (!grant) throw new HttpError(401, "The grant is missing or has expired");
    const isReader =
      request.method !== "PUT" && grant.kind === "annotation" && grant.annotationId === annotationIdOf(request);
    if (!isReader && grant.kind !== "service") throw new HttpError(403, "The grant does not allow this");
  });

  addVoxelRoutes(server, history);

  server.get(statePath(":id"), (request, reply) =>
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
