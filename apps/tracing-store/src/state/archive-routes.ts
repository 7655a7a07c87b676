import { encodeAnnotation, joinParts, jsonBytes } from "@lamella/annotation";
import { addDeclaredVolumes, writeAnnotationZip } from "@lamella/annotation/node";
import { GRANT_HEADER, readUnpackRequest, unpackPath, type ZipRequest, zipPath } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import type { History } from "@lamella/history";
import type { FastifyInstance } from "fastify";
import { z } from "zod";
import type { DatasetFinder } from "../catalog/datasets";
import { annotationIdOf, HttpError, MAX_STATE_BYTES, parseOr400 } from "../http";

/** Annotation ZIPs, in and out. */
export function addArchiveRoutes(
  server: FastifyInstance,
  { history, secret, datasetOf }: { history: History; secret: string; datasetOf: DatasetFinder },
): void {
  // An import may take 1 GB, so each waits for the one before it.
  let lastImport: Promise<unknown> = Promise.resolve();
  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = lastImport.then(work);
    lastImport = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }

  server.post(unpackPath(":id"), { bodyLimit: MAX_STATE_BYTES, config: { needs: "write" } }, async (request, reply) => {
    const body = parseOr400(z.instanceof(Uint8Array), request.body);
    const isService = verifyGrant(request.headers[GRANT_HEADER], secret)?.kind === "service";
    const answer = await inTurn(async () => {
      const { annotation, volumes, placed } = readUnpackRequest(body);
      const { dataset, fallback } = await datasetOf(annotationIdOf(request), isService ? placed : undefined);
      const notices = await addDeclaredVolumes(annotation, volumes, { datasetLayers: dataset.layers, fallback });
      return Buffer.from(joinParts([jsonBytes(notices), encodeAnnotation(annotation)]).buffer);
    }).catch((error: Error) => {
      throw new HttpError(400, error.message);
    });
    return reply.type("application/octet-stream").send(answer);
  });

  server.post<{ Body: ZipRequest }>(zipPath(":id"), async (request, reply) => {
    const [id, { version, format, stem, context }] = [annotationIdOf(request), request.body];
    const [annotation, { fallback }] = await Promise.all([history.use(id, (log) => log.read(version)), datasetOf(id)]);
    const zip = await writeAnnotationZip(annotation, stem, { context, format, fallback });
    return reply.type("application/zip").send(zip);
  });
}
