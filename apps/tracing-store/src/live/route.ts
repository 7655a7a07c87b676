import { livePath } from "@lamella/contracts";
import type { FastifyInstance } from "fastify";
import { annotationIdOf } from "../http";
import { Rooms } from "./room";
import { type LiveOptions, serveSocket } from "./session";

/** The grant travels in the first message, which keeps it out of URLs and logs. */
export function addLiveRoute(server: FastifyInstance, options: Omit<LiveOptions, "rooms">): void {
  const rooms = new Rooms();
  server.get(
    livePath(":id"),
    { websocket: true, preValidation: async (request) => void annotationIdOf(request) },
    (socket, request) => serveSocket(socket, annotationIdOf(request), { ...options, rooms }),
  );
}
