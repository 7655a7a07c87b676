import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import type { Duplex } from "node:stream";
import proxy, { type FastifyHttpProxyOptions } from "@fastify/http-proxy";
import { PATH_HEADER } from "@lamella/contracts";
import type { ServiceConfig } from "@lamella/contracts/node";
import type { FastifyInstance } from "fastify";

const TRACINGS = "/tracings";

/** The services behind trust these headers, so whatever a client sent under their names is replaced. */
function forwardedHeaders(request: IncomingMessage, headers: IncomingHttpHeaders): IncomingHttpHeaders {
  // Node has already answered `Expect: 100-continue`.
  const { expect: _answered, ...rest } = headers;
  return {
    ...rest,
    "x-forwarded-host": request.headers.host ?? "",
    "x-forwarded-for": request.socket.remoteAddress ?? "",
    [PATH_HEADER]: request.url,
  };
}

const proxyTo = (name: string, upstream: string): FastifyHttpProxyOptions => ({
  upstream,
  // Whether to try again is the client's decision.
  retryMethods: [],
  undici: { connections: null, keepAliveMaxTimeout: 30_000 },
  replyOptions: {
    rewriteRequestHeaders: (request, headers) => forwardedHeaders(request.raw as IncomingMessage, headers),
    onError(reply) {
      const message = `Lamella's ${name} is not answering. Try again in a moment.`;
      reply
        .code(503)
        .header("retry-after", "1")
        .send({ message, messages: [{ error: message }] });
    },
  },
});

const headOf = ({ statusCode, statusMessage, rawHeaders }: IncomingMessage): string =>
  `HTTP/1.1 ${statusCode} ${statusMessage}\r\n${rawHeaders.map((part, i) => part + (i % 2 ? "\r\n" : ": ")).join("")}\r\n`;

const refuse = (socket: Duplex, status: string): void =>
  void socket.end(`HTTP/1.1 ${status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`, () => socket.destroy());

/** After the handshake, bytes pass untouched: close codes, pings and back-pressure stay between the two ends. */
function tunnel(upstream: string, request: IncomingMessage, client: Duplex, early: Buffer): void {
  const send = upstream.startsWith("https:") ? httpsRequest : httpRequest;
  const headers = forwardedHeaders(request, request.headers);
  const handshake = send(upstream, { path: request.url, headers, agent: false });
  client.on("close", () => handshake.destroy());
  handshake.on("error", () => refuse(client, "503 Service Unavailable"));
  handshake.on("response", (response) => refuse(client, `${response.statusCode} ${response.statusMessage}`));
  handshake.on("upgrade", (response, server, serverEarly) => {
    server.setNoDelay(true);
    server.on("error", () => client.destroy());
    client.on("close", () => server.destroy());
    client.write(headOf(response));
    client.write(serverEarly);
    server.write(early);
    client.pipe(server).pipe(client);
  });
  handshake.end();
}

/** The data-store holds Lamella's one port, and passes on all that is not its own. */
export async function forwarding(app: FastifyInstance, { config }: { config: ServiceConfig }): Promise<void> {
  await app.register(proxy, {
    ...proxyTo("tracing-store", config.tracingStoreUrl),
    prefix: TRACINGS,
    rewritePrefix: TRACINGS,
  });
  await app.register(proxy, proxyTo("web app", config.webUrl));
  app.server.on("upgrade", (request, socket, early) => {
    socket.on("error", () => socket.destroy());
    if (!/^\/tracings\/[!-~]*$/.test(request.url ?? "")) return refuse(socket, "404 Not Found");
    tunnel(config.tracingStoreUrl, request, socket, early);
  });
}
