import { checkTags } from "./operation";
import { failureMessage, type ReportMessage } from "./queues/messages";
import { asError } from "./queues/queue";
import type { Lease, RemoteQueue } from "./queues/remote";
import { createThreads, type ThreadOptions } from "./queues/threads";

export interface WorkerOptions extends ThreadOptions {
  readonly queue: RemoteQueue;
  /** The worker takes a task if it serves all of the task's tags, and so takes every untagged task. */
  readonly tags?: readonly string[];
  /** Stops the worker. Its running tasks go back to the queue. */
  readonly signal?: AbortSignal;
  /** Called once the operations are loaded and the queue has answered. */
  readonly onReady?: () => void;
  /** Hears of failures that the worker goes on after, such as a lost connection. Default: prints them. */
  readonly onWarning?: (message: string) => void;
}

/** A task that has outlived this many workers is probably what ends them. */
const MAX_DELIVERIES = 10;
const MAX_TAGS = 6;

/** Every combination of `tags` is a route of its own. */
function routesFor(tags: readonly string[]): string[] {
  if (tags.length > MAX_TAGS) throw new RangeError(`A worker serves at most ${MAX_TAGS} tags`);
  return checkTags(tags)
    .reduce<string[][]>((subsets, tag) => subsets.flatMap((subset) => [subset, [...subset, tag]]), [[]])
    .map((subset) => subset.join("_"));
}

/** Runs tasks from a queue until stopped. They run on threads, so this one is free to renew their leases. */
export async function runWorker(options: WorkerOptions): Promise<void> {
  const { queue, tags = [], signal = new AbortController().signal, onWarning = console.error } = options;
  const routes = routesFor(tags);
  const threads = createThreads(options);
  const idle = [...threads];
  const warn = (error: unknown): void => onWarning(asError(error).message);
  const stopThreads = (): Promise<unknown> => Promise.all(threads.map((thread) => thread.stop()));

  async function handle({ task, deliveries, renew }: Lease): Promise<ReportMessage | undefined> {
    if (deliveries > MAX_DELIVERIES) {
      return failureMessage(task.taskId, new Error(`${MAX_DELIVERIES} workers ended while running it`), true);
    }
    const thread = signal.aborted ? undefined : idle.pop();
    if (!thread) return undefined;
    let state: "running" | "lost" | "over" = "running";
    const keepLease = async (): Promise<void> => {
      if ((await renew()) || state !== "running") return;
      state = "lost";
      await thread.stop();
    };
    const timer = setInterval(() => keepLease().catch(warn), task.leaseSec * 200);
    try {
      const report = await thread.run(task).catch((error: unknown) => failureMessage(task.taskId, error));
      const interrupted = "error" in report && (signal.aborted || state !== "running");
      return interrupted ? undefined : report;
    } finally {
      state = "over";
      clearInterval(timer);
      idle.push(thread);
    }
  }

  try {
    // The other threads start when there is work for them.
    await idle[idle.length - 1].start();
    const broker = await queue.connect();
    signal.addEventListener("abort", stopThreads);
    try {
      options.onReady?.();
      await broker.serve(handle, { routes, concurrency: threads.length, signal, warn });
    } finally {
      signal.removeEventListener("abort", stopThreads);
      await broker.close();
    }
  } finally {
    await stopThreads();
  }
}
