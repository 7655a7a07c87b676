import { availableParallelism } from "node:os";
import type { Task } from "../task";
import { moduleUrls, type OperationModules } from "../threads/modules";
import { TaskThread } from "../threads/task-thread";
import { messageFor, reportFrom } from "./messages";
import type { ExecutionQueue, QueueSession, RunHandle } from "./queue";

export interface ThreadOptions {
  /** Every thread imports these, and runs the operations that they export. */
  readonly operations: OperationModules;
  /** How many tasks run at once. Default: the number of cores. */
  readonly threads?: number;
}

export function createThreads({ operations, threads = availableParallelism() }: ThreadOptions): TaskThread[] {
  if (!Number.isInteger(threads) || threads < 1) throw new RangeError(`Cannot run tasks on ${threads} threads`);
  return Array.from({ length: threads }, () => new TaskThread(moduleUrls(operations)));
}

/** Runs tasks on threads of this process, which start on demand and end with the run. */
export class ThreadQueue implements ExecutionQueue {
  readonly serializes = true;

  constructor(private readonly options: ThreadOptions) {}

  async open(run: RunHandle): Promise<QueueSession> {
    const threads = createThreads(this.options);
    const idle = [...threads];
    const waiting: Task[] = [];
    let closed = false;

    async function drain(thread: TaskThread): Promise<void> {
      for (let task = waiting.shift(); task && !closed; task = waiting.shift()) {
        const message = await thread.run(messageFor(task));
        if (!closed) await run.deliver([reportFrom(message)]);
      }
      idle.push(thread);
    }

    return {
      push(tasks) {
        for (const task of tasks) {
          waiting.push(task);
          const thread = idle.pop();
          if (thread) drain(thread).catch(run.fail);
        }
      },
      async close() {
        closed = true;
        await Promise.all(threads.map((thread) => thread.stop()));
      },
    };
  }
}
