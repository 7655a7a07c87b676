import { randomBytes } from "node:crypto";
import { addUser, createToken, getUserByEmail, resetPassword } from "@lamella/catalog";
import { withCatalog } from "../installation/database";

export interface AddOptions {
  readonly data: string;
  readonly name?: string;
  readonly admin?: boolean;
  readonly team?: string[];
}

export interface TokenOptions {
  readonly data: string;
  readonly name: string;
}

const newPassword = (): string => randomBytes(12).toString("hex");

export async function add(email: string, { data, name, admin, team }: AddOptions): Promise<void> {
  const password = newPassword();
  await withCatalog(data, (catalog) => addUser(catalog, { email, password, name, isAdmin: admin, teams: team }));
  console.error(`Added ${email}. They can change this password on their account page:`);
  console.log(password);
}

export async function token(email: string, { data, name }: TokenOptions): Promise<void> {
  console.log(
    await withCatalog(data, async (catalog) => createToken(catalog, await getUserByEmail(catalog, email), name)),
  );
}

export async function password(email: string, { data }: { readonly data: string }): Promise<void> {
  const replacement = newPassword();
  await withCatalog(data, async (catalog) => resetPassword(catalog, await getUserByEmail(catalog, email), replacement));
  console.error(`${email} is signed out everywhere. Their new password:`);
  console.log(replacement);
}
