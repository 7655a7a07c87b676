import websocket from "@fastify/websocket";
import { ActionError, MAX_MESSAGE_BYTES, MAX_SOCKET_MESSAGE_BYTES } from "@lamella/annotation";
import { type AnnotationCatalogService, GRANT_HEADER, HISTORY_PATH, type HistoryService } from "@lamella/contracts";
import { historyRouter, verifyGrant } from "@lamella/contracts/node";
import type { Fossil } from "@lamella/fossil";
import { History, MissingError } from "@lamella/history";
import { type CreateFastifyContextOptions, fastifyTRPCPlugin } from "@trpc/server/adapters/fastify";
import Fastify, { type FastifyError, type FastifyInstance } from "fastify";
import { datasetFinder } from "./catalog/datasets";
import { SummaryReporter } from "./catalog/summaries";
import { addCompatibleRoutes } from "./compatible/routes";
import { addLiveRoute } from "./live/route";
import { addStateRoutes } from "./state/routes";

export interface TracingStoreOptions {
  readonly fossil: Fossil;
  readonly secret: string;
  readonly catalog: AnnotationCatalogService;
  readonly dataStoreUrl: string;
}

const logError = (error: unknown): void => console.error("tracing-store:", error);

export async function createTracingStore({
  fossil,
  secret,
  catalog,
  dataStoreUrl,
}: TracingStoreOptions): Promise<FastifyInstance> {
  const history: History = new History(fossil, { onError: logError, onCommit: (id) => reporter.changed(id) });
  const reporter = new SummaryReporter(history, catalog);
  const datasetOf = datasetFinder(catalog, dataStoreUrl, secret);
  const server = Fastify({ bodyLimit: MAX_MESSAGE_BYTES, forceCloseConnections: true });

  // WEBKNOSSOS's form of an error, on every plain route.
  server.setErrorHandler((error: FastifyError, _, reply) => {
    const status = error instanceof MissingError ? 404 : error instanceof ActionError ? 400 : (error.statusCode ?? 500);
    if (status >= 500) logError(error);
    return reply.status(status).send({ messages: [{ error: error.message }] });
  });
  server.setNotFoundHandler((request, reply) =>
    reply
      .status(404)
      .send({ messages: [{ error: `There is no route ${request.method} ${request.url.split("?")[0]}` }] }),
  );
  server.get("/health", async () => ({ status: "ok" }));

  const service: HistoryService = {
    versions: (id, range) => history.use(id, (log) => log.index.notes(range)),
    overview: (id, filter) => history.use(id, (log) => log.index.overview(filter)),
    names: (id) => history.use(id, (log) => log.names()),
    nameVersion: (id, { version, name }) => history.use(id, (log) => log.nameVersion(version, name)),
  };
  const createContext = ({ req }: CreateFastifyContextOptions) => ({
    service,
    grant: verifyGrant(req.headers[GRANT_HEADER], secret),
  });
  await server.register(fastifyTRPCPlugin, {
    prefix: HISTORY_PATH,
    trpcOptions: { router: historyRouter, createContext },
  });
  await server.register(websocket, { options: { maxPayload: MAX_SOCKET_MESSAGE_BYTES } });
  await server.register(async (scope) => addLiveRoute(scope, { history, secret, onError: logError }));
  await server.register(async (scope) => addStateRoutes(scope, { history, secret, datasetOf }));
  await server.register(async (scope) => addCompatibleRoutes(scope, { history, secret, catalog, datasetOf }));

  server.addHook("onReady", () => reporter.start());
  server.addHook("onClose", async () => {
    await reporter.stop();
    await history.close();
  });
  return server;
}
