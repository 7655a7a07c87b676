import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import type { Actor } from "../access";
import type { Catalog } from "../catalog";
import { isDuplicate, type Transaction } from "../database";
import { RefusedError } from "../errors";
import { newRecordId } from "../ids";
import { checked, storable } from "../text";
import { MAX_NAME_LENGTH, PASSWORD_LENGTH } from "./auth";
import { findActor } from "./identify";

export interface NewUser {
  readonly email: string;
  readonly password: string;
  /** Defaults to what stands before the @. */
  readonly name?: string;
  readonly isAdmin?: boolean;
  /** Names. A team that does not exist is made. */
  readonly teams?: readonly string[];
}

const emailSchema = z
  .string()
  .trim()
  .toLowerCase()
  .pipe(z.email({ error: ({ input }) => `"${input}" is not an email address like ada@example.org.` }).max(254));

const passwordRule = `A password has ${PASSWORD_LENGTH.min} to ${PASSWORD_LENGTH.max} characters.`;
const passwordSchema = z.string().min(PASSWORD_LENGTH.min, passwordRule).max(PASSWORD_LENGTH.max, passwordRule);

export function checkedName(whose: string, name: string): string {
  const rule = `${whose} name has 1 to ${MAX_NAME_LENGTH} characters.`;
  return storable(checked(z.string().trim().min(1, rule).max(MAX_NAME_LENGTH, rule), name));
}

async function joinTeam(transaction: Transaction, userId: string, name: string): Promise<void> {
  await transaction.team.createMany({ data: { id: newRecordId(), name }, skipDuplicates: true });
  const team = await transaction.team.findUniqueOrThrow({ where: { name } });
  await transaction.membership.createMany({ data: { userId, teamId: team.id }, skipDuplicates: true });
}

export async function insertUser(transaction: Transaction, user: NewUser): Promise<string> {
  const id = newRecordId();
  const email = checked(emailSchema, user.email);
  const name = checkedName("A user's", user.name ?? email.split("@")[0]);
  const password = await hashPassword(checked(passwordSchema, user.password));
  const account = { id: newRecordId(), accountId: id, providerId: "credential", password };
  await transaction.user
    .create({ data: { id, email, name, isAdmin: user.isAdmin, accounts: { create: account } } })
    .catch((error: unknown) => {
      throw isDuplicate(error) ? new RefusedError("conflict", `There is already a user ${email}.`) : error;
    });
  for (const team of user.teams ?? []) await joinTeam(transaction, id, checkedName("A team's", team));
  return id;
}

/** Returns the new user's id. */
export const addUser = ({ db }: Catalog, user: NewUser): Promise<string> =>
  db.$transaction((transaction) => insertUser(transaction, user));

export async function getUserByEmail(catalog: Catalog, email: string): Promise<Actor> {
  const user = await findActor(catalog, { email: checked(emailSchema, email) });
  if (!user) throw new RefusedError("not-found", `There is no user ${email}.`);
  return user;
}

/** Also signs the user out everywhere. */
export async function resetPassword({ db }: Catalog, user: Actor, newPassword: string): Promise<void> {
  const password = await hashPassword(checked(passwordSchema, newPassword));
  await db.$transaction([
    db.account.updateMany({ where: { userId: user.id, providerId: "credential" }, data: { password } }),
    db.session.deleteMany({ where: { userId: user.id } }),
  ]);
}
