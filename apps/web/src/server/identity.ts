import {
  type Actor,
  actorOfSession,
  actorOfToken,
  isGuest,
  ownOrigins,
  RefusedError,
  signInFirst,
  type Visitor,
} from "@lamella/catalog";
import { GRANT_HEADER, SECRET_HEADER, SECRET_PARAMETER } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import { services } from "./services";

/** A browser adds the cookie to other sites' requests too, but then it names their origin. */
function checkOrigin({ method, headers }: Request): void {
  const origin = headers.get("origin");
  if (method === "GET" || method === "HEAD" || origin === null || ownOrigins(headers).includes(origin)) return;
  throw new RefusedError("forbidden", `A page of ${origin} may not change anything here.`);
}

/** Who is behind an API request: a user, by token or else by session cookie, or a guest. */
export async function visitorOf(request: Request): Promise<Visitor> {
  const [{ catalog }, query] = [services(), new URL(request.url).searchParams];
  const token = request.headers.get("x-auth-token") || query.get("token");
  const actor = token ? await actorOfToken(catalog, token) : await actorOfSession(catalog, request.headers);
  if (token && !actor) throw new RefusedError("unauthenticated", "This API token is not valid.");
  if (!token && actor) checkOrigin(request);
  const linkSecret = request.headers.get(SECRET_HEADER) || query.get(SECRET_PARAMETER) || undefined;
  return actor ? { ...actor, linkSecret } : { linkSecret };
}

export function asActor(visitor: Visitor): Actor {
  if (isGuest(visitor)) throw signInFirst();
  return visitor;
}

export function requireService(request: Request): void {
  if (verifyGrant(request.headers.get(GRANT_HEADER), services().config.secret)?.kind === "service") return;
  throw new RefusedError("unauthenticated", "Only Lamella's own services may call this.");
}
