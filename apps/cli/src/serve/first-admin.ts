import { addAdmin, type Catalog, createSetupKey, hasAdmin } from "@lamella/catalog";

/** Where there is no admin yet: creates the one that the environment names, or else returns the key of a setup link. */
export async function ensureAdmin(catalog: Catalog): Promise<string | undefined> {
  if (await hasAdmin(catalog)) return undefined;
  const { LAMELLA_ADMIN_EMAIL: email, LAMELLA_ADMIN_PASSWORD: password, LAMELLA_ADMIN_TOKEN: token } = process.env;
  if (!email && !password && !token) return createSetupKey(catalog);
  if (!email || !password)
    throw new Error("To create the first admin, set both LAMELLA_ADMIN_EMAIL and LAMELLA_ADMIN_PASSWORD.");
  await addAdmin(catalog, { email, password }, token || undefined).catch((cause: Error) => {
    throw new Error(`Cannot create the admin that LAMELLA_ADMIN_* describe: ${cause.message}`, { cause });
  });
  return undefined;
}
