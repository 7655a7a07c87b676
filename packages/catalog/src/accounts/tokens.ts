import { defaultKeyHasher } from "@better-auth/api-key";
import { z } from "zod";
import { type Actor, ownTokens } from "../access";
import type { Catalog } from "../catalog";
import type { Transaction } from "../database";
import { RefusedError } from "../errors";
import { newRecordId } from "../ids";
import { directionOf, type ListQuery, type Page, pageOf } from "../paging";
import { checked, containing } from "../text";
import { checkedName } from "./users";

/** What is known of an API token. The token itself is shown once and never stored. Times are epoch milliseconds. */
export interface TokenRecord {
  readonly id: string;
  readonly name: string;
  /** Its first characters, to recognise it by. */
  readonly start: string | null;
  readonly created: number;
  readonly lastUsed: number | null;
}

const MAX_TOKENS = 1000;

export async function createToken({ db, auth }: Catalog, actor: Actor, name: string): Promise<string> {
  if ((await db.apikey.count({ where: ownTokens(actor) })) >= MAX_TOKENS) {
    throw new RefusedError("conflict", `A user has at most ${MAX_TOKENS} API tokens. Revoke one first.`);
  }
  const { key } = await auth.api.createApiKey({ body: { userId: actor.id, name: checkedName("A token's", name) } });
  return key;
}

const tokenSchema = z.string().regex(/^[!-~]{8,256}$/, "An API token has 8 to 256 ASCII characters, without spaces.");

/** Registers a token that was chosen elsewhere. */
export async function insertToken(
  transaction: Transaction,
  userId: string,
  name: string,
  token: string,
): Promise<void> {
  const key = await defaultKeyHasher(checked(tokenSchema, token));
  await transaction.apikey.create({ data: { id: newRecordId(), referenceId: userId, name, key } });
}

export async function listTokens(
  { db }: Catalog,
  actor: Actor,
  query: ListQuery<"created" | "name">,
): Promise<Page<TokenRecord>> {
  const where = { AND: ownTokens(actor), name: containing(query.search) };
  const direction = directionOf(query);
  const order = query.sortBy === "name" ? { name: direction } : { createdAt: direction };
  const [rows, total] = await Promise.all([
    db.apikey.findMany({ where, ...pageOf(query, order) }),
    db.apikey.count({ where }),
  ]);
  const items = rows.map((row) => ({
    id: row.id,
    name: row.name ?? "",
    start: row.start,
    created: row.createdAt.getTime(),
    lastUsed: row.lastRequest?.getTime() ?? null,
  }));
  return { items, total };
}

export async function revokeToken({ db }: Catalog, actor: Actor, id: string): Promise<void> {
  const { count } = await db.apikey.deleteMany({ where: { id, ...ownTokens(actor) } });
  if (count === 0) throw new RefusedError("not-found", `You have no API token with the id ${id}.`);
}
