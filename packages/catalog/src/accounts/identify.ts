import { defaultKeyHasher } from "@better-auth/api-key";
import type { Actor } from "../access";
import type { Catalog } from "../catalog";
import type { Prisma } from "../generated/client";

export async function findActor({ db }: Catalog, where: Prisma.UserWhereUniqueInput): Promise<Actor | undefined> {
  const user = await db.user.findUnique({ where, include: { memberships: { include: { team: true } } } });
  if (!user) return undefined;
  const teams = user.memberships.map(({ team }) => ({ id: team.id, name: team.name }));
  return { id: user.id, name: user.name, email: user.email, isAdmin: user.isAdmin, teams };
}

export async function actorOfSession(catalog: Catalog, headers: Headers): Promise<Actor | undefined> {
  // Renewal is left to /api/auth/get-session, whose answer can carry the renewed cookie.
  const session = await catalog.auth.api.getSession({ headers, query: { disableRefresh: true } });
  return session ? findActor(catalog, { id: session.user.id }) : undefined;
}

export async function actorOfToken(catalog: Catalog, token: string): Promise<Actor | undefined> {
  // The plugin calls a token invalid on any failure. Asking first lets an outage of the database show as what it is.
  if ((await catalog.db.apikey.count({ where: { key: await defaultKeyHasher(token) } })) === 0) return undefined;
  const { key } = await catalog.auth.api.verifyApiKey({ body: { key: token } });
  return key ? findActor(catalog, { id: key.referenceId }) : undefined;
}
