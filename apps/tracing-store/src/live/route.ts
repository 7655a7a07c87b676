import { livePath } from "@lamella/contracts";
import type { FastifyInstance } from "fastify";
import { annotationIdOf } from "../http";
import { type LiveOptions, serveSocket } from "./session";

/** The grant travels in the first message, which keeps it out of URLs and logs. */
export function addLiveRoute(server: FastifyInstance, options: LiveOptions): void {
  server.get(
    livePath(":id"),
    { websocket: true, preValidation: async (request) => void annotationIdOf(request) },
    (socket, request) => serveSocket(socket, annotationIdOf(request), options),
  );
}
