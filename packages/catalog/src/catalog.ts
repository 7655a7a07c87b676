import { type Auth, createAuth } from "./accounts/auth";
import { type Database, openDatabase } from "./database";

/** What every function of this package takes first. */
export interface Catalog {
  readonly db: Database;
  readonly auth: Auth;
  isReachable(): Promise<boolean>;
  close(): Promise<void>;
}

/** `secret` signs session cookies. */
export function openCatalog(databaseUrl: string, secret: string): Catalog {
  const db = openDatabase(databaseUrl);
  return {
    db,
    auth: createAuth(db, secret),
    isReachable: () =>
      db.$queryRaw`SELECT 1`.then(
        () => true,
        () => false,
      ),
    close: () => db.$disconnect(),
  };
}
