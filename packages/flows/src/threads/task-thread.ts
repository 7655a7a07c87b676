import type { Worker } from "node:worker_threads";
import { failureMessage, type ReportMessage, type TaskMessage } from "../queues/messages";
import { asError, TimeoutError, timerDelay } from "../queues/queue";
import { startTaskThread } from "./start";

/** A thread that runs one task at a time, and is started again after a task has ended it. */
export class TaskThread {
  private worker?: Worker;
  private ready?: Promise<unknown>;
  private awaited?: { resolve(message: unknown): void; reject(error: Error): void };
  private stopping: Promise<unknown> = Promise.resolve();

  constructor(private readonly modules: readonly string[]) {}

  /** Rejects if the operations cannot be loaded. */
  async start(): Promise<void> {
    if (!this.worker) {
      const worker = startTaskThread(this.modules);
      const end = (error: unknown): void => {
        if (this.worker === worker) this.stop(asError(error));
      };
      worker.on("message", (message) => this.worker === worker && this.awaited?.resolve(message));
      worker.on("error", end);
      worker.on("exit", (code) => end(new Error(`its thread ended with the exit code ${code}`)));
      this.worker = worker;
      this.ready = this.nextMessage();
    }
    await this.ready?.catch((cause: unknown) => {
      throw new Error(`The operations could not be loaded: ${asError(cause).message}`, { cause });
    });
  }

  async run(task: TaskMessage): Promise<ReportMessage> {
    await this.start();
    const limit = task.runtimeLimitSec;
    const timer = limit ? setTimeout(() => this.stop(new TimeoutError(limit)), timerDelay(limit)) : undefined;
    try {
      if (!this.worker) throw new Error("its thread was stopped");
      this.worker.postMessage(task);
      return (await this.nextMessage()) as ReportMessage;
    } catch (error) {
      // The task must be over before anyone is told so.
      await this.stopping;
      return failureMessage(task.taskId, error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends the thread; a task in it fails with `reason`. */
  stop(reason = new Error("its thread was stopped")): Promise<unknown> {
    this.stopping = this.worker?.terminate() ?? this.stopping;
    this.worker = undefined;
    this.awaited?.reject(reason);
    return this.stopping;
  }

  private nextMessage(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.awaited = { resolve, reject };
    });
  }
}
