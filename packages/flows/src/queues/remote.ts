import { setTimeout } from "node:timers/promises";
import { messageFor, type ReportMessage, reportFrom, type TaskMessage } from "./messages";
import type { Deliver, ExecutionQueue, QueueSession, RunHandle } from "./queue";

/** A task in a queue that many runs and workers share. */
export interface RemoteTask extends TaskMessage {
  readonly runId: string;
  readonly leaseSec: number;
  /** Its sorted tags, joined by `_`. */
  readonly route: string;
}

/** A task that one worker holds for the time being. */
export interface Lease {
  readonly task: RemoteTask;
  /** 1 the first time that a worker gets the task. */
  readonly deliveries: number;
  /** False if the task has been withdrawn or given to another worker. */
  renew(): Promise<boolean>;
}

/** Undefined gives the task back. */
export type LeaseHandler = (lease: Lease) => Promise<ReportMessage | undefined>;

export interface ServeOptions {
  readonly routes: readonly string[];
  readonly concurrency: number;
  readonly signal: AbortSignal;
  /** For failures that serving goes on after. */
  warn(error: unknown): void;
}

/** A connection to a queue service. */
export interface Broker {
  beginRun(runId: string): Promise<void>;
  send(tasks: readonly RemoteTask[]): Promise<void>;
  /** Passes some of a run's reports to `take`, then deletes them. Returns how many there were. */
  receive(runId: string, take: (reports: ReportMessage[]) => Promise<void>): Promise<number>;
  /** Withdraws a run's tasks and drops its reports. */
  endRun(runId: string): Promise<void>;
  /** Handles tasks until the signal is aborted. */
  serve(handle: LeaseHandler, options: ServeOptions): Promise<void>;
  close(): Promise<void>;
}

export interface RemoteQueueOptions {
  /** A task goes to another worker when its own has been silent for this long. Default: 30. */
  readonly leaseSec?: number;
}

const MAX_POLL_MS = 200;
/** Long enough for a database to restart. */
const MAX_OUTAGE_MS = 120_000;

export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  setTimeout(ms, undefined, { signal }).catch(() => {});

/** A refusal that repeating the request cannot change. */
export class PermanentError extends Error {}

async function outlastOutage<T>(request: () => Promise<T>, signal: AbortSignal): Promise<T> {
  const deadline = performance.now() + MAX_OUTAGE_MS;
  for (;;) {
    try {
      return await request();
    } catch (error) {
      if (error instanceof PermanentError || signal.aborted || performance.now() > deadline) throw error;
      await pause(1000, signal);
    }
  }
}

/** A queue that other processes serve, with `runWorker` or `lamella worker`. */
export abstract class RemoteQueue implements ExecutionQueue {
  readonly serializes = true;
  private readonly leaseSec: number;

  constructor({ leaseSec = 30 }: RemoteQueueOptions = {}) {
    if (!(leaseSec >= 1)) throw new RangeError(`leaseSec must be at least 1, not ${leaseSec}`);
    this.leaseSec = leaseSec;
  }

  /** @internal */
  abstract connect(): Promise<Broker>;

  async recover(runId: string, deliver: Deliver): Promise<void> {
    const broker = await this.connect();
    try {
      while ((await broker.receive(runId, (reports) => deliver(reports.map(reportFrom)))) > 0);
      await broker.endRun(runId);
    } finally {
      await broker.close();
    }
  }

  async open({ runId, deliver, fail }: RunHandle): Promise<QueueSession> {
    const broker = await this.connect();
    await broker.beginRun(runId).catch(async (error: unknown) => {
      await broker.close();
      throw error;
    });
    const closing = new AbortController();
    const { signal } = closing;
    const outbox: RemoteTask[] = [];
    let sending: Promise<void> | undefined;
    let pollMs = 1;

    async function send(): Promise<void> {
      while (outbox.length > 0 && !signal.aborted) {
        const batch = outbox.splice(0, 1000);
        await outlastOutage(() => broker.send(batch), signal);
        pollMs = 1;
      }
      sending = undefined;
    }

    async function listen(): Promise<void> {
      const take = async (reports: ReportMessage[]): Promise<void> => deliver(reports.map(reportFrom)).catch(fail);
      while (!signal.aborted) {
        const count = await outlastOutage(() => broker.receive(runId, take), signal);
        // A short pause, even after a hit, gathers the next reports into one request.
        pollMs = count > 0 ? 10 : Math.min(MAX_POLL_MS, pollMs * 1.5);
        await pause(pollMs, signal);
      }
    }

    const listening = listen().catch(fail);
    return {
      push: (tasks) => {
        if (signal.aborted) return;
        for (const task of tasks) {
          outbox.push({ ...messageFor(task), runId, leaseSec: this.leaseSec, route: task.operation.tags.join("_") });
        }
        sending ??= send().catch(fail);
      },
      async close() {
        closing.abort();
        await Promise.all([sending, listening]);
        await broker.endRun(runId).finally(() => broker.close());
      },
    };
  }
}
