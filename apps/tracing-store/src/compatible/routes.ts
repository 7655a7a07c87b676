import { createGunzip } from "node:zlib";
import { randomUuid } from "@lamella/annotation";
import { type AnnotationCatalogService, type GrantOf, recordId } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import type { History } from "@lamella/history";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import type { DatasetFinder } from "../catalog/datasets";
import { duplicate } from "../catalog/summaries";
import { annotationIdOf, HttpError, parseOr400, versionParameter } from "../http";
import { readActionLog } from "./action-log";
import { addLayerRoutes, PROTOBUF, versionAsked } from "./layer-routes";
import { ParkedGroups } from "./parked-groups";
import { annotationProto } from "./protos";
import { groupsSchema } from "./schemas";
import { takeGroup } from "./update";

interface Options {
  readonly history: History;
  readonly secret: string;
  readonly catalog: AnnotationCatalogService;
  readonly datasetOf: DatasetFinder;
}

const MAX_LISTED_VERSIONS = 100_000;

const tokenQuery = z.object({ token: z.string().optional() });
const rangeQuery = z.object({ oldestVersion: versionParameter, newestVersion: versionParameter });

const duplicateQuery = z.object({ newAnnotationId: recordId, keepHistory: z.stringbool().default(true) });

function tokenOf(request: FastifyRequest): string {
  const token = request.headers["x-auth-token"] ?? parseOr400(tokenQuery, request.query).token;
  if (typeof token !== "string" || !token)
    throw new HttpError(401, "Give an API token, in the X-Auth-Token header or as ?token=");
  return token;
}

async function grantFor(request: FastifyRequest, { catalog, secret }: Options): Promise<GrantOf<"annotation">> {
  const [annotationId, token] = [annotationIdOf(request), tokenOf(request)];
  const answer = await catalog.grantForToken({ token, annotationId });
  if ("refused" in answer) {
    if (answer.refused === "unknown token") throw new HttpError(401, "The API token is not valid");
    throw new HttpError(404, `Annotation ${annotationId} does not exist`);
  }
  const grant = verifyGrant(answer.grant, secret);
  if (grant?.kind !== "annotation")
    throw new Error("The web app signs grants with another secret than the tracing-store's");
  if (request.routeOptions.config.needs === "write" && grant.access !== "write")
    throw new HttpError(403, "You may not edit this annotation");
  return grant;
}

/** WEBKNOSSOS's tracing routes, for existing scripts. */
export function addCompatibleRoutes(server: FastifyInstance, options: Options): void {
  const { history, catalog, datasetOf } = options;
  const parked = new ParkedGroups();
  server.decorateRequest("grant");
  server.addHook("onRequest", async (request) => request.setDecorator("grant", await grantFor(request, options)));

  // WEBKNOSSOS's client compresses its updates. The body limit then applies to what they unpack to.
  server.addHook("preParsing", async (request, _, payload) => {
    if (request.headers["content-encoding"] !== "gzip") return payload;
    const unpacked = Object.assign(createGunzip(), { receivedEncodedLength: 0 });
    // Fastify listens only while it reads a body. An error that nobody hears would end the process.
    unpacked.on("error", () => undefined);
    payload.on("data", (chunk: Buffer) => {
      unpacked.receivedEncodedLength += chunk.length;
    });
    return payload.pipe(unpacked);
  });

  server.post("/tracings/annotation/:id/update", { config: { needs: "write" } }, async (request, reply) => {
    const { annotationId, user } = request.getDecorator<GrantOf<"annotation">>("grant");
    const groups = parseOr400(groupsSchema, request.body);
    await history.use(annotationId, async (log) => {
      for (const group of groups) await takeGroup(log, { parked, datasetOf }, user, group);
    });
    return reply.send();
  });

  server.post("/tracings/annotation/:id/resetToBase", { config: { needs: "write" } }, async (request, reply) => {
    const { annotationId, user: author } = request.getDecorator<GrantOf<"annotation">>("grant");
    const id = randomUuid();
    const original = [{ name: "resetToBase", value: {} }];
    await history.use(annotationId, (log) =>
      log.commit({ id, author, original, prepare: () => ({ id, kind: "restore", version: log.earliestVersion }) }),
    );
    return reply.send();
  });

  server.get("/tracings/annotation/:id", (request, reply) =>
    history.use(annotationIdOf(request), async (log) => {
      const version = versionAsked(log, request);
      const message = annotationProto(await log.read(version), version, log.earliestVersion);
      return reply.type(PROTOBUF).send(message);
    }),
  );

  server.post("/tracings/annotation/:id/duplicate", (request, reply) =>
    history.use(annotationIdOf(request), async (log) => {
      const { newAnnotationId, keepHistory } = parseOr400(duplicateQuery, request.query);
      const version = versionAsked(log, request);
      const summary = await duplicate(history, log, newAnnotationId, { version, keepHistory });
      await catalog.recordDuplicate({ token: tokenOf(request), sourceId: log.id, summary });
      const earliest = await history.use(newAnnotationId, async (copy) => copy.earliestVersion);
      const message = annotationProto(await log.read(version), version, earliest);
      return reply.type(PROTOBUF).send(message);
    }),
  );

  addLayerRoutes(server, history, datasetOf);

  server.get("/tracings/annotation/:id/newestVersion", (request) =>
    history.use(annotationIdOf(request), async ({ version }) => ({ version })),
  );

  server.get("/tracings/annotation/:id/updateActionLog", (request) =>
    history.use(annotationIdOf(request), (log) => {
      const { oldestVersion = 0, newestVersion = log.version } = parseOr400(rangeQuery, request.query);
      const newest = Math.min(newestVersion, log.version);
      if (newest - oldestVersion > MAX_LISTED_VERSIONS) {
        throw new HttpError(
          400,
          `Ask for at most ${MAX_LISTED_VERSIONS} versions at a time, with oldestVersion and newestVersion`,
        );
      }
      return readActionLog(log, oldestVersion, newest);
    }),
  );
}
