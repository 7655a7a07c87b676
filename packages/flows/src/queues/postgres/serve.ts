import { once } from "node:events";
import { type JobHelpers, Logger, runTaskList } from "graphile-worker";
import type { Pool } from "pg";
import type { ReportMessage } from "../messages";
import type { LeaseHandler, RemoteTask, ServeOptions } from "../remote";
import { JOBS, REPORTS, SCHEMA, taskIdentifier } from "./schema";

/**
 * One statement, so that a task is either reported or still queued. A withdrawn task leaves no report. The commit need
 * not wait for the disk: if it is lost, the task is queued again.
 */
const FINISH = `
  with finished as (delete from ${JOBS} where id = $1 returning id, set_config('synchronous_commit', 'off', true))
  insert into ${REPORTS} (run_id, id, report) select $2, id, $3 from finished`;

const RENEW = `update ${JOBS} set locked_at = now() where id = $1 and locked_by = $2`;

const GIVE_BACK = `
  update ${JOBS} set locked_at = null, locked_by = null, attempts = attempts - 1 where id = $1 and locked_by = $2`;

const GIVEN_BACK = "The task was given back";

export async function serveJobs(pool: Pool, handle: LeaseHandler, options: ServeOptions): Promise<void> {
  const { routes, concurrency, signal, warn } = options;

  async function runJob(payload: unknown, { job }: JobHelpers): Promise<void> {
    const task = payload as RemoteTask;
    const renew = async (): Promise<boolean> => (await pool.query(RENEW, [job.id, job.locked_by])).rowCount === 1;
    const report: ReportMessage | undefined = await handle({ task, deliveries: job.attempts, renew });
    if (report) {
      await pool.query({ name: "lamella_finish", text: FINISH, values: [job.id, task.runId, JSON.stringify(report)] });
      return;
    }
    await pool.query(GIVE_BACK, [job.id, job.locked_by]);
    // Returning would make graphile-worker delete the job. A failure touches only a job that this worker still holds.
    throw new Error(GIVEN_BACK);
  }

  const logger = new Logger(() => (level, message) => {
    if (level === "error" && !message.includes(GIVEN_BACK)) warn(message);
  });
  const workers = runTaskList(
    {
      schema: SCHEMA,
      concurrency,
      logger,
      noHandleSignals: true,
      pollInterval: 500,
      // FINISH has deleted the jobs already, so graphile-worker's own deletes can wait and go together.
      preset: { worker: { completeJobBatchDelay: 250 } },
    },
    Object.fromEntries(routes.map((route) => [taskIdentifier(route), runJob])),
    pool,
  );
  await Promise.race([workers.promise, signal.aborted || once(signal, "abort")]);
  if (!signal.aborted) throw new Error("The PostgreSQL queue stopped delivering tasks");
  await workers.gracefulShutdown();
}
