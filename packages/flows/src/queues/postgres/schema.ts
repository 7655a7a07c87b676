import { Logger, runMigrations } from "graphile-worker";
import type { Pool } from "pg";

export const SCHEMA = "lamella_queue";

/**
 * graphile-worker has no leases, and cannot finish a job in the transaction that stores its result. Both need its own
 * table, which is private to it: check these statements when changing its version.
 */
export const JOBS = `${SCHEMA}._private_jobs`;
export const REPORTS = `${SCHEMA}.lamella_reports`;

export const taskIdentifier = (route: string): string => `lamella:${route}`;

const MIGRATION_LOCK = 0x6c616d71;

export async function prepareSchema(pool: Pool): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query("select pg_advisory_lock($1)", [MIGRATION_LOCK]);
    await runMigrations({ pgPool: pool, schema: SCHEMA, logger: new Logger(() => () => {}) });
    // Reports this old belong to managers that died and were never resumed.
    await client.query(`
      create table if not exists ${REPORTS} (
        run_id text, id bigint, report text not null, created_at timestamptz not null default now(),
        primary key (run_id, id));
      delete from ${REPORTS} where created_at < now() - interval '30 days'`);
  } finally {
    // Ending the connection frees the lock, whatever state it is in.
    client.release(true);
  }
}
