import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import pg from "pg";

// The lock and the table are those of `prisma migrate deploy`, so either can follow the other.
const LOCK = 72707369;
const CREATE_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
  migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count int NOT NULL DEFAULT 0)`;

async function apply(client: pg.Client, folder: string, name: string): Promise<void> {
  const sql = await readFile(join(folder, name, "migration.sql"), "utf8");
  await client.query("BEGIN");
  await client.query(sql).catch((cause: Error) => {
    throw new Error(`The database migration ${name} failed and was undone: ${cause.message}`, { cause });
  });
  await client.query(
    "INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count) VALUES ($1, $2, $3, now(), 1)",
    [randomUUID(), createHash("sha256").update(sql).digest("hex"), name],
  );
  await client.query("COMMIT");
}

/** Applies those of the migrations in `folder` that the database lacks, each whole or not at all, and returns their names. */
export async function applyMigrations(databaseUrl: string, folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const known = entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort();
  const client = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: 30_000 });
  await client.connect().catch((cause: NodeJS.ErrnoException) => {
    throw new Error(`Cannot reach PostgreSQL at ${client.host}:${client.port}: ${cause.message || cause.code}`, {
      cause,
    });
  });
  try {
    await client.query("SELECT pg_advisory_lock($1)", [LOCK]);
    await client.query(CREATE_TABLE);
    const { rows } = await client.query<{ name: string }>(
      "SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL",
    );
    const applied = rows.map((row) => row.name);
    const unknown = applied.find((name) => !known.includes(name));
    if (unknown)
      throw new Error(`The database belongs to a newer Lamella (it has migration ${unknown}). Upgrade this one.`);
    const pending = known.filter((name) => !applied.includes(name));
    for (const name of pending) await apply(client, folder, name);
    return pending;
  } finally {
    // Ending the session frees the lock and undoes an open transaction.
    await client.end();
  }
}
