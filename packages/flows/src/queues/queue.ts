import type { Task } from "../task";

export interface Success {
  readonly taskId: string;
  readonly returnValue: unknown;
  readonly executionSec: number;
}

export interface Failure {
  readonly taskId: string;
  readonly error: Error;
  /** No retry can help. */
  readonly permanent?: boolean;
}

/** How one attempt at a task ended. */
export type Report = Success | Failure;

/** Resolves once the reports are in the checkpoint; only then may a queue forget them. */
export type Deliver = (reports: readonly Report[]) => Promise<void>;

/** The manager's end of a run. */
export interface RunHandle {
  readonly runId: string;
  readonly deliver: Deliver;
  /** Ends the run. Pass it what `deliver` throws, and any failure of the queue itself. */
  fail(error: unknown): void;
}

export interface QueueSession {
  /** Each task is to be run at least once. */
  push(tasks: readonly Task[]): void;
  /** Withdraws the tasks that have not reported, and frees all that the session holds. */
  close(): Promise<void>;
}

/** Delivers tasks to where they run, and their reports back. One queue can serve many runs at once. */
export interface ExecutionQueue {
  /** Whether arguments and results leave this thread. */
  readonly serializes: boolean;
  open(run: RunHandle): Promise<QueueSession>;
  /** For queues that outlive a manager: withdraws the tasks of an earlier run, and delivers what it never heard. */
  recover?(runId: string, deliver: Deliver): Promise<void>;
}

export const asError = (thrown: unknown): Error => (thrown instanceof Error ? thrown : new Error(String(thrown)));

export class TimeoutError extends Error {
  override readonly name = "TimeoutError";

  constructor(limitSec: number) {
    super(`it ran longer than its limit of ${limitSec} s`);
  }
}

/** Timers overflow beyond about 24 days, and would fire at once. */
export const timerDelay = (seconds: number): number => Math.min(seconds * 1000, 2 ** 31 - 1);
