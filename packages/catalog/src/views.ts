import type { Actor } from "./access";
import type { Catalog } from "./catalog";
import { RefusedError } from "./errors";

const MAX_VIEW_BYTES = 1024 * 1024;
const MAX_VIEWS = 10_000;

/** What the user last saved under `key`, or null. */
export async function getView({ db }: Catalog, actor: Actor, key: string): Promise<unknown> {
  const view = await db.view.findUnique({ where: { userId_key: { userId: actor.id, key } } });
  return view ? JSON.parse(view.value) : null;
}

/** Beyond `MAX_VIEWS`, the user's least recently saved views are forgotten. */
export async function saveView({ db }: Catalog, actor: Actor, key: string, view: unknown): Promise<void> {
  const [userId, value] = [actor.id, JSON.stringify(view ?? null)];
  if (Buffer.byteLength(value) > MAX_VIEW_BYTES) {
    throw new RefusedError("too-large", `The view settings are larger than ${MAX_VIEW_BYTES / 1024} KiB.`);
  }
  if ((await db.view.updateMany({ where: { userId, key }, data: { value } })).count > 0) return;
  await db.view.upsert({ where: { userId_key: { userId, key } }, create: { userId, key, value }, update: { value } });
  const stale = await db.view.findMany({
    where: { userId },
    orderBy: { updatedAt: "desc" },
    skip: MAX_VIEWS,
    select: { key: true },
  });
  if (stale.length > 0) await db.view.deleteMany({ where: { userId, key: { in: stale.map((old) => old.key) } } });
}
