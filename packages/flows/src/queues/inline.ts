import { setImmediate } from "node:timers/promises";
import type { Task } from "../task";
import {
  asError,
  type ExecutionQueue,
  type QueueSession,
  type Report,
  type RunHandle,
  TimeoutError,
  timerDelay,
} from "./queue";

/** Tasks that never wait would otherwise starve timers and signals. */
const TURN_MS = 20;

/** Nothing can interrupt a task in this thread, so one that overruns is only given up. */
async function withinLimit(result: unknown, limitSec: number, startedAt: number): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const overrun = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new TimeoutError(limitSec)), timerDelay(limitSec));
  });
  try {
    const value = await Promise.race([result, overrun]);
    if (performance.now() - startedAt > limitSec * 1000) throw new TimeoutError(limitSec);
    return value;
  } finally {
    clearTimeout(timer);
  }
}

async function attempt({ id: taskId, operation, args }: Task, startedAt: number): Promise<Report> {
  try {
    const result = operation.run(args);
    const limit = operation.runtimeLimitSec;
    const returnValue = await (limit ? withinLimit(result, limit, startedAt) : result);
    return { taskId, returnValue, executionSec: (performance.now() - startedAt) / 1000 };
  } catch (error) {
    return { taskId, error: asError(error) };
  }
}

/** Runs tasks in the manager's thread, one at a time, in the order yielded. */
export class InlineQueue implements ExecutionQueue {
  readonly serializes = false;

  async open(run: RunHandle): Promise<QueueSession> {
    let waiting: Task[] = [];
    let draining: Promise<void> | undefined;
    let closed = false;
    let turnEnd = 0;

    async function drain(): Promise<void> {
      // The flow that pushed is still being stepped.
      await undefined;
      while (waiting.length > 0) {
        const batch = waiting;
        waiting = [];
        for (const task of batch) {
          if (performance.now() > turnEnd) {
            await setImmediate();
            turnEnd = performance.now() + TURN_MS;
          }
          if (closed) return;
          await run.deliver([await attempt(task, performance.now())]);
        }
      }
      draining = undefined;
    }

    return {
      push(tasks) {
        for (const task of tasks) waiting.push(task);
        draining ??= drain().catch(run.fail);
      },
      async close() {
        closed = true;
        await draining;
      },
    };
  }
}
