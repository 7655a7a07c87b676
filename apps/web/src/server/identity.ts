import { type Actor, actorOfSession, actorOfToken, ownOrigins, RefusedError } from "@lamella/catalog";
import { GRANT_HEADER } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import { services } from "./services";

/** A browser adds the cookie to other sites' requests too, but then it names their origin. */
function checkOrigin({ method, headers }: Request): void {
  const origin = headers.get("origin");
  if (method === "GET" || method === "HEAD" || origin === null || ownOrigins(headers).includes(origin)) return;
  throw new RefusedError("forbidden", `A page of ${origin} may not change anything here.`);
}

/** The user behind an API request, by token or else by session cookie. */
export async function requireActor(request: Request): Promise<Actor> {
  const { catalog } = services();
  const token = request.headers.get("x-auth-token") || new URL(request.url).searchParams.get("token");
  const actor = token ? await actorOfToken(catalog, token) : await actorOfSession(catalog, request.headers);
  if (!actor) {
    throw new RefusedError(
      "unauthenticated",
      token ? "This API token is not valid." : "Sign in, or send an API token.",
    );
  }
  if (!token) checkOrigin(request);
  return actor;
}

export function requireService(request: Request): void {
  if (verifyGrant(request.headers.get(GRANT_HEADER), services().config.secret)?.kind === "service") return;
  throw new RefusedError("unauthenticated", "Only Lamella's own services may call this.");
}
