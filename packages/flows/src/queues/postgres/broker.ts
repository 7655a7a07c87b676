import pg from "pg";
import type { ReportMessage } from "../messages";
import { asError } from "../queue";
import type { Broker, LeaseHandler, RemoteTask, ServeOptions } from "../remote";
import { JOBS, prepareSchema, REPORTS, SCHEMA, taskIdentifier } from "./schema";
import { serveJobs } from "./serve";

const EXPIRY_INTERVAL_MS = 1000;

export class PostgresBroker implements Broker {
  private nextExpiry = 0;

  private constructor(private readonly pool: pg.Pool) {}

  static async connect(url: string): Promise<PostgresBroker> {
    const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: 15_000 });
    // A lost connection is replaced, and the next query says so if it cannot be.
    pool.on("error", () => {});
    pool.on("connect", (client) => client.on("error", () => {}));
    try {
      await prepareSchema(pool);
    } catch (cause) {
      await pool.end();
      const reason = asError(cause instanceof AggregateError ? cause.errors[0] : cause).message;
      throw new Error(`The PostgreSQL queue cannot be used: ${reason}`, { cause });
    }
    return new PostgresBroker(pool);
  }

  async beginRun(): Promise<void> {}

  async send(tasks: readonly RemoteTask[]): Promise<void> {
    const specs = tasks.map((task) => ({ identifier: taskIdentifier(task.route), payload: task }));
    await this.pool.query(
      `select count(*) from ${SCHEMA}.add_jobs(array(select json_populate_recordset(null::${SCHEMA}.job_spec, $1)))`,
      [JSON.stringify(specs)],
    );
  }

  async receive(runId: string, take: (reports: ReportMessage[]) => Promise<void>): Promise<number> {
    await this.expireLeases();
    const { rows } = await this.pool.query<{ id: string; report: string }>({
      name: "lamella_receive",
      text: `select id, report from ${REPORTS} where run_id = $1 limit 1000`,
      values: [runId],
    });
    if (rows.length === 0) return 0;
    await take(rows.map(({ report }) => JSON.parse(report) as ReportMessage));
    await this.pool.query(`delete from ${REPORTS} where run_id = $1 and id = any($2)`, [
      runId,
      rows.map(({ id }) => id),
    ]);
    return rows.length;
  }

  async endRun(runId: string): Promise<void> {
    await this.pool.query(`delete from ${JOBS} where payload->>'runId' = $1`, [runId]);
    await this.pool.query(`delete from ${REPORTS} where run_id = $1`, [runId]);
  }

  serve(handle: LeaseHandler, options: ServeOptions): Promise<void> {
    return serveJobs(this.pool, handle, options);
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async expireLeases(): Promise<void> {
    if (performance.now() < this.nextExpiry) return;
    this.nextExpiry = performance.now() + EXPIRY_INTERVAL_MS;
    await this.pool.query(`
      update ${JOBS} set locked_at = null, locked_by = null
      where id in (
        select id from ${JOBS}
        where locked_at is not null and locked_at < now() - (payload->>'leaseSec')::float * interval '1 second'
        for update skip locked)`);
  }
}
