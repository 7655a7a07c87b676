import { setTimeout as delay } from "node:timers/promises";
import { hasRunningJobs, leaseJob, openDatabase, sweepJobs } from "@lamella/catalog";
import { DATASET_OPERATIONS } from "@lamella/dataset/node";
import { PostgresQueue, runWorker } from "@lamella/flows";
import { discardFiles, runJob } from "./run-job";

const POLL_MS = 1000;
/** Their tasks share the same threads, so more would only lengthen each. */
const MAX_JOBS_AT_ONCE = 4;
/** The database is out of reach for a moment whenever it restarts. */
const FAILURES_BEFORE_COMPLAINT = 30;

/** Runs the queue's tasks on threads that exist only while they are wanted. */
class TaskRunner {
  private current: { stopping: AbortController; ended: Promise<void> } | undefined;

  constructor(private readonly queue: PostgresQueue) {}

  start(): void {
    if (this.current) return;
    const stopping = new AbortController();
    const ended = runWorker({ queue: this.queue, operations: DATASET_OPERATIONS, signal: stopping.signal })
      .catch((error: unknown) => console.error(`The worker cannot run tasks: ${error}`))
      .finally(() => {
        this.current = undefined;
      });
    this.current = { stopping, ended };
  }

  async stop(): Promise<void> {
    this.current?.stopping.abort();
    await this.current?.ended;
  }
}

/** Manages jobs' flows, and runs the tasks of all running jobs, until `signal`. Unfinished jobs are then handed back. */
export async function serveJobs(dataFolder: string, databaseUrl: string, signal: AbortSignal): Promise<void> {
  const db = openDatabase(databaseUrl);
  const queue = new PostgresQueue(databaseUrl);
  const tasks = new TaskRunner(queue);
  const running = new Map<string, Promise<unknown>>();
  let sweeping: Promise<unknown> | undefined;

  async function look(): Promise<void> {
    while (running.size < MAX_JOBS_AT_ONCE && !signal.aborted) {
      const job = await leaseJob(db, [...running.keys()]);
      if (!job) break;
      const run = runJob(job, { db, queue, dataFolder, stopping: signal })
        .catch((error: unknown) => console.error(`The end of job ${job.id} could not be recorded: ${error}`))
        .finally(() => running.delete(job.id));
      running.set(job.id, run);
    }
    if (await hasRunningJobs(db)) tasks.start();
    else await tasks.stop();
    if (sweeping) return;
    // Deleting a large upload takes a while, in which new jobs must still start. What fails is tried again.
    sweeping = sweepJobs(db, (job, isAlone) => discardFiles(job, dataFolder, isAlone))
      .catch(() => undefined)
      .finally(() => {
        sweeping = undefined;
      });
  }

  for (let failures = 0; !signal.aborted; await delay(POLL_MS, undefined, { signal }).catch(() => undefined)) {
    try {
      await look();
      failures = 0;
    } catch (error) {
      if (++failures === FAILURES_BEFORE_COMPLAINT) console.error(`The worker cannot look for jobs: ${error}`);
    }
  }
  await Promise.all([...running.values(), tasks.stop()]);
  await db.$disconnect();
}
