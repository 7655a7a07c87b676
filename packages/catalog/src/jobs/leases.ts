// Jobs as workers take and report them. Leases go by the database's clock, which all machines share.
import type { Database } from "../database";
import type { Job, Prisma } from "../generated/client";
import { newRecordId } from "../ids";
import { storable } from "../text";
import { keptUntil, releaseTarget, UNFINISHED } from "./targets";

const LEASE_SEC = 15;
const MAX_NOTICES = 100;
const MAX_TEXT_LENGTH = 4000;

export type JobRow = Job;

export interface LeasedJob extends Job {
  /** An earlier run was interrupted, perhaps after it had done all its work. */
  readonly isResumed: boolean;
}

export interface JobReport {
  readonly progress?: object;
  readonly notices: readonly string[];
}

/** `running` leaves the job for the next worker. */
export type JobOutcome =
  | { readonly state: "running" }
  | { readonly state: "done"; readonly keepsResult?: boolean }
  | { readonly state: "failed"; readonly error: string }
  | { readonly state: "waiting"; readonly question: string };

const clipped = (text: string): string =>
  storable(text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text);

function columnsOf({ progress, notices }: JobReport): Prisma.JobUpdateManyMutationInput {
  const more = notices.length > MAX_NOTICES ? [`And ${notices.length - MAX_NOTICES} more notices`] : [];
  return { progress, notices: [...notices.slice(0, MAX_NOTICES).map(clipped), ...more] };
}

/** Takes the oldest job that is queued or has lost its worker, but none of those in `except`. */
export async function leaseJob(db: Database, except: readonly string[]): Promise<LeasedJob | undefined> {
  const [taken] = await db.$queryRaw<{ id: string; isResumed: boolean }[]>`
    WITH next AS (
      SELECT id, state FROM "Job"
      WHERE state IN ('queued', 'running') AND (lease IS NULL OR "leaseEndsAt" < now()) AND id <> ALL(${[...except]})
      ORDER BY "createdAt" LIMIT 1 FOR UPDATE SKIP LOCKED)
    UPDATE "Job" SET state = 'running', progress = NULL, crashes = crashes + (lease IS NOT NULL)::int,
      lease = ${newRecordId()}, "leaseEndsAt" = now() + make_interval(secs => ${LEASE_SEC})
    FROM next WHERE "Job".id = next.id RETURNING next.id, next.state = 'running' AS "isResumed"`;
  return taken && { ...(await db.job.findUniqueOrThrow({ where: { id: taken.id } })), ...taken };
}

/** False if the work is to stop, because the job has been cancelled or given to another worker. */
export async function renewJob(db: Database, { id, lease }: LeasedJob, report: JobReport): Promise<boolean> {
  await db.$executeRaw`UPDATE "Job" SET "leaseEndsAt" = now() + make_interval(secs => ${LEASE_SEC})
    WHERE id = ${id} AND lease = ${lease}`;
  return (await db.job.updateMany({ where: { id, lease, state: "running" }, data: columnsOf(report) })).count > 0;
}

/** Ends the lease. A job that was cancelled meanwhile stays so, unless its work was done all the same. */
export function endJobRun(db: Database, job: LeasedJob, outcome: JobOutcome, report: JobReport): Promise<void> {
  const where = { id: job.id, lease: job.lease };
  return db.$transaction(async (transaction) => {
    if (outcome.state === "done") {
      const discardAt = outcome.keepsResult ? keptUntil() : new Date();
      await transaction.job.updateMany({ where, data: { state: "done", ...columnsOf(report), discardAt } });
    } else if (outcome.state !== "running") {
      const error = outcome.state === "failed" ? clipped(outcome.error) : null;
      const data = { ...outcome, ...columnsOf(report), error, discardAt: keptUntil() };
      const { count } = await transaction.job.updateMany({ where: { ...where, state: "running" }, data });
      if (count > 0 && outcome.state === "failed") await releaseTarget(transaction, job);
    }
    await transaction.job.updateMany({ where, data: { lease: null, leaseEndsAt: null } });
  });
}

export const hasRunningJobs = async (db: Database): Promise<boolean> =>
  (await db.job.count({ where: { state: "running" } })) > 0;

/**
 * Has `discard` delete the files of each job whose time is up, and cancels those that nobody has answered. `isAlone`
 * tells it that no other job is writing the same dataset.
 */
export async function sweepJobs(db: Database, discard: (job: Job, isAlone: boolean) => Promise<void>): Promise<void> {
  const now = new Date();
  const isFree = [{ lease: null }, { leaseEndsAt: { lt: now } }];
  for (const job of await db.job.findMany({ where: { discardAt: { lte: now }, OR: isFree }, take: 100 })) {
    const { id, directory } = job;
    await discard(job, (await db.job.count({ where: { directory, NOT: { id }, state: { in: UNFINISHED } } })) === 0);
    await db.$transaction(async (transaction) => {
      const data = { state: "cancelled", question: null, error: "Its question was not answered in time." } as const;
      const { count } = await transaction.job.updateMany({ where: { id, state: "waiting" }, data });
      if (count > 0) await releaseTarget(transaction, job);
      await transaction.job.update({ where: { id }, data: { discardAt: null } });
    });
  }
}
