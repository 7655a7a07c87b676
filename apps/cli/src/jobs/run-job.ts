import { mkdir, rm } from "node:fs/promises";
import { join, sep } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type Database, endJobRun, type JobOutcome, type JobRow, type LeasedJob, renewJob } from "@lamella/catalog";
import { type JobProgress, jobFolderName } from "@lamella/contracts";
import { FormatError } from "@lamella/dataset/node";
import { type ExecutionQueue, TaskFailure } from "@lamella/flows";
import type { JobContext, JobPlace } from "./definition";
import { kindOf } from "./kinds";

const RENEWAL_MS = 1000;
/** A job that has outlived this many workers is probably what ends them. */
const MAX_CRASHES = 10;

interface Host {
  readonly db: Database;
  readonly queue: ExecutionQueue;
  readonly dataFolder: string;
  readonly stopping: AbortSignal;
}

const placeOf = (job: JobRow, dataFolder: string): JobPlace => ({
  job,
  dataFolder,
  scratch: join(dataFolder, "datasets", jobFolderName(job.id)),
  destination: job.directory === null ? "" : join(dataFolder, "datasets", job.directory),
});

/** Users know their files by their own names, and where the data folder lies is not their business. */
const forUsers = (text: string, { scratch, dataFolder }: JobPlace): string =>
  text
    .replaceAll(scratch, "\0")
    .replace(/\0[/\\]\w+[/\\]/g, "")
    .replace(/\0([/\\]\w+)?/g, "the upload")
    .replaceAll(dataFolder + sep, "");

export async function discardFiles(job: JobRow, dataFolder: string, isAlone: boolean): Promise<void> {
  const place = placeOf(job, dataFolder);
  try {
    await rm(place.scratch, { recursive: true, force: true, maxRetries: 5 });
    const { definition, args } = kindOf(job);
    await definition.discard?.(args, place, isAlone);
  } catch (error) {
    console.error(`The files of job ${job.id} could not be deleted: ${error}`);
  }
}

async function outcomeOf(context: JobContext): Promise<JobOutcome> {
  const { job, scratch, signal } = context;
  if (job.crashes >= MAX_CRASHES) return { state: "failed", error: `${MAX_CRASHES} workers ended while running it.` };
  try {
    const { definition, args } = kindOf(job);
    await mkdir(scratch, { recursive: true });
    const question = await definition.run(args, context);
    return question ? { state: "waiting", question } : { state: "done", keepsResult: definition.keepsResult };
  } catch (error) {
    if (signal.aborted) return { state: "running" };
    if (!(error instanceof FormatError)) console.error(`Job ${job.id} failed:`, error);
    const cause = error instanceof TaskFailure ? error.cause : error;
    return { state: "failed", error: forUsers(cause instanceof Error ? cause.message : String(cause), context) };
  }
}

/** Runs a job until it ends, asks, is cancelled or the worker stops, and keeps its record up to date meanwhile. */
export async function runJob(job: LeasedJob, { db, queue, dataFolder, stopping }: Host): Promise<void> {
  const place = placeOf(job, dataFolder);
  const [withdrawn, ended] = [new AbortController(), new AbortController()];
  const signal = AbortSignal.any([stopping, withdrawn.signal]);
  // A run that finds its work done has nothing to tell, so a resumed job keeps what was told before.
  const notices = new Set(job.isResumed ? job.notices : []);
  let progress: JobProgress | undefined;
  const report = (latest: JobProgress): void => {
    progress = latest;
  };

  async function keepLease(): Promise<void> {
    while (await delay(RENEWAL_MS, true, { signal: ended.signal }).catch(() => false)) {
      // The work goes on through an outage of the database.
      if (!(await renewJob(db, job, { progress, notices: [...notices] }).catch(() => true))) withdrawn.abort();
    }
  }

  const renewing = keepLease();
  const outcome = await outcomeOf({
    ...place,
    isResumed: job.isResumed,
    signal,
    report,
    notice: (text) => notices.add(forUsers(text, place)),
    flowOptions: (stage) => ({
      queue,
      signal,
      checkpoint: join(place.scratch, "checkpoint"),
      doDryrunEstimation: true,
      onProgress: ({ completed, expected, remainingSec }) =>
        report({ stage, share: completed / Math.max(1, expected), remainingSec }),
    }),
  });
  ended.abort();
  await renewing;
  await endJobRun(db, job, outcome, { progress, notices: [...notices] });
}
