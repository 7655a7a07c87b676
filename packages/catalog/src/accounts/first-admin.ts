import { createHash, randomBytes } from "node:crypto";
import type { Catalog } from "../catalog";
import { RefusedError } from "../errors";
import type { Prisma } from "../generated/client";
import { newRecordId } from "../ids";
import { insertToken } from "./tokens";
import { insertUser, type NewUser } from "./users";

type Admin = Pick<NewUser, "email" | "password" | "name">;

const IDENTIFIER = "first-admin";
const LIFETIME_MS = 7 * 24 * 60 * 60_000;

const hash = (key: string): string => createHash("sha256").update(key).digest("hex");
const matching = (key: string): Prisma.VerificationWhereInput => ({
  identifier: IDENTIFIER,
  value: hash(key),
  expiresAt: { gt: new Date() },
});

export const hasAdmin = async ({ db }: Catalog): Promise<boolean> =>
  (await db.user.count({ where: { isAdmin: true } })) > 0;

/** The secret of the link that creates the first admin. It replaces any earlier one. */
export async function createSetupKey({ db }: Catalog): Promise<string> {
  const key = randomBytes(24).toString("base64url");
  const expiresAt = new Date(Date.now() + LIFETIME_MS);
  await db.$transaction([
    db.verification.deleteMany({ where: { identifier: IDENTIFIER } }),
    db.verification.create({ data: { id: newRecordId(), identifier: IDENTIFIER, value: hash(key), expiresAt } }),
  ]);
  return key;
}

export const isSetupKey = async (catalog: Catalog, key: string): Promise<boolean> =>
  (await catalog.db.verification.count({ where: matching(key) })) > 0 && !(await hasAdmin(catalog));

/** Creates the first admin. The key is used up only if that succeeds. */
export async function redeemSetupKey({ db }: Catalog, key: string, admin: Admin): Promise<void> {
  await db.$transaction(async (transaction) => {
    const { count } = await transaction.verification.deleteMany({ where: matching(key) });
    if (count === 0 || (await transaction.user.count({ where: { isAdmin: true } })) > 0) {
      throw new RefusedError("forbidden", "This link has been used, or replaced by a newer one.");
    }
    await insertUser(transaction, { email: admin.email, password: admin.password, name: admin.name, isAdmin: true });
  });
}

/** Creates an admin and, if one is given, their API token: both or neither. */
export async function addAdmin({ db }: Catalog, admin: Admin, token?: string): Promise<void> {
  await db.$transaction(async (transaction) => {
    const id = await insertUser(transaction, { ...admin, isAdmin: true });
    if (token !== undefined) await insertToken(transaction, id, "First start", token);
  });
}
