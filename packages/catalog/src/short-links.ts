import { randomBytes } from "node:crypto";
import type { Actor } from "./access";
import type { Catalog } from "./catalog";
import { RefusedError } from "./errors";
import { storable } from "./text";

const MAX_LINKS_PER_DAY = 1000;
const DAY_MS = 86_400_000;

/**
 * Stores a page's address with a copy of the actor's saved view of it, which is all under `viewKey`. Returns the key. A
 * short link gives no right, but its address may hold a secret link, so the key is as hard to guess as one.
 */
export async function createShortLink(
  { db }: Catalog,
  actor: Actor,
  { path, viewKey }: { path: string; viewKey: string },
): Promise<string> {
  const today = await db.shortLink.count({
    where: { makerId: actor.id, createdAt: { gt: new Date(Date.now() - DAY_MS) } },
  });
  if (today >= MAX_LINKS_PER_DAY)
    throw new RefusedError("too-large", `One user makes at most ${MAX_LINKS_PER_DAY} short links a day.`);
  const rows = await db.view.findMany({
    where: { userId: actor.id, OR: [{ key: viewKey }, { key: { startsWith: `${viewKey}/` } }] },
    take: 20,
  });
  const views = JSON.stringify(rows.map(({ key, value }) => [key, value]));
  const key = randomBytes(12).toString("base64url");
  await db.shortLink.create({ data: { key, path, views, makerId: actor.id } });
  return key;
}

export async function shortLinkPath({ db }: Catalog, key: string): Promise<string | undefined> {
  return (await db.shortLink.findUnique({ where: { key: storable(key) }, select: { path: true } }))?.path;
}

/** What the link's maker had saved under `viewKey`; null if nothing. Undefined if there is no such link. */
export async function shortLinkView({ db }: Catalog, key: string, viewKey: string): Promise<unknown> {
  const link = await db.shortLink.findUnique({ where: { key: storable(key) } });
  return link ? JSON.parse(new Map<string, string>(JSON.parse(link.views)).get(viewKey) ?? "null") : undefined;
}
