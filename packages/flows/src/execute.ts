import { type CheckpointStore, FileCheckpoint } from "./checkpoint";
import { withContext } from "./context";
import { dryrun } from "./dry-run";
import { concurrentFlow, Flow, type Work } from "./flow";
import { randomId } from "./ids";
import { registerOperation } from "./operation";
import { type Progress, ProgressCounter, terminalProgress } from "./progress";
import { InlineQueue } from "./queues/inline";
import type { ExecutionQueue, Failure, QueueSession, Report, Success } from "./queues/queue";
import { Results } from "./results";
import { Scheduler, type SchedulerHost } from "./scheduler";
import { type OperationDefinition, type Task, TaskFailure } from "./task";

export interface ExecuteOptions {
  /** Where tasks run. Default: in this thread, one at a time, in the order yielded. */
  readonly queue?: ExecutionQueue;
  /** A file's path, or a store. Tasks that it lists are not run again, and each that succeeds is added. */
  readonly checkpoint?: string | CheckpointStore;
  /** Flows pause while this many tasks are unfinished. Default: 1000. */
  readonly maxInFlight?: number;
  /** Counts the work first, so that progress knows the total. Flow bodies then run twice. */
  readonly doDryrunEstimation?: boolean;
  /** Draws progress bars on stderr, if that is a terminal. */
  readonly showProgress?: boolean;
  /** Called five times a second, and at the end. */
  readonly onProgress?: (progress: Progress) => void;
  /** Ends the run: `execute` withdraws the tasks in flight and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

const PROGRESS_INTERVAL_MS = 200;
const MAX_BACKOFF_SEC = 300;

/** The manager of one run: connects the scheduler to a queue, the checkpoint and the progress count. */
class Execution implements SchedulerHost {
  private readonly counter = new ProgressCounter();
  private readonly results: Results;
  private readonly scheduler: Scheduler;
  private readonly operations = new Map<string, OperationDefinition>();
  private readonly submitted = new Map<string, { task: Task; attempts: number }>();
  private readonly retryTimers = new Set<NodeJS.Timeout>();
  private session?: QueueSession;
  finish: () => void = () => {};
  fail: (error: unknown) => void = () => {};

  constructor(
    private readonly queue: ExecutionQueue,
    private readonly options: ExecuteOptions,
  ) {
    const { checkpoint, maxInFlight = 1000 } = options;
    if (!(maxInFlight >= 1)) throw new RangeError(`maxInFlight must be at least 1, not ${maxInFlight}`);
    this.results = new Results(typeof checkpoint === "string" ? new FileCheckpoint(checkpoint) : checkpoint);
    this.scheduler = new Scheduler(this, this.results, maxInFlight);
  }

  async run(root: Flow): Promise<Progress> {
    const { signal, doDryrunEstimation, showProgress, onProgress } = this.options;
    const draw = showProgress && process.stderr.isTTY ? terminalProgress(process.stderr) : undefined;
    const report = (): Progress => {
      const progress = this.counter.snapshot();
      draw?.(progress);
      onProgress?.(progress);
      return progress;
    };
    const abort = (): void => this.fail(signal?.reason);
    let timer: NodeJS.Timeout | undefined;
    try {
      if (doDryrunEstimation) {
        for (const [name, count] of (await dryrun(root, { signal })).tasks) this.counter.count(name, "expected", count);
      }
      await this.connect();
      signal?.throwIfAborted();
      signal?.addEventListener("abort", abort);
      await new Promise<void>((resolve, reject) => {
        [this.finish, this.fail] = [resolve, reject];
        timer = setInterval(() => Promise.resolve().then(report).catch(reject), PROGRESS_INTERVAL_MS);
        this.scheduler.start(root);
      });
    } catch (error) {
      // What ended the run matters more than a failure to tidy up after it.
      await this.close(timer, abort).catch(() => {});
      throw error;
    }
    await this.close(timer, abort);
    return report();
  }

  check(task: Task): void {
    registerOperation(this.operations, task.operation);
    if (this.queue.serializes) task.serializedArgs();
  }

  restored(task: Task): void {
    this.counter.count(task.operationName, "restored");
  }

  submit(tasks: Task[]): void {
    for (const task of tasks) {
      this.submitted.set(task.id, { task, attempts: 1 });
      this.counter.count(task.operationName, "submitted");
    }
    this.session?.push(tasks);
  }

  private async connect(): Promise<void> {
    const lastRun = await this.results.restore();
    if (lastRun) await this.queue.recover?.(lastRun, (reports) => this.results.addTasks(successesOf(reports), true));
    const runId = randomId();
    await this.results.beginRun(runId);
    this.session = await this.queue.open({
      runId,
      deliver: (reports) => this.deliver(reports),
      fail: (error) => this.fail(error),
    });
  }

  private async deliver(reports: readonly Report[]): Promise<void> {
    const finished: [Task, Success][] = [];
    const failures: Failure[] = [];
    for (const report of reports) {
      // Delivery is at least once, so a task may report again.
      const entry = this.submitted.get(report.taskId);
      if (!entry) continue;
      if ("error" in report) failures.push(report);
      else {
        this.submitted.delete(report.taskId);
        finished.push([entry.task, report]);
      }
    }
    await this.results.addTasks(
      finished.map(([, success]) => success),
      false,
    );
    for (const [task, { returnValue, executionSec }] of finished) {
      this.counter.count(task.operationName, "completed");
      this.scheduler.completeTask(task.id, { returnValue, executionSec });
    }
    for (const failure of failures) this.retry(failure);
    this.scheduler.advance();
  }

  private retry({ taskId, error, permanent }: Failure): void {
    const entry = this.submitted.get(taskId);
    if (!entry) return;
    const { task, attempts } = entry;
    if (permanent || attempts > task.operation.retries) {
      task.status = "FAILED";
      throw new TaskFailure(task, error, attempts);
    }
    entry.attempts++;
    const timer = setTimeout(
      () => {
        this.retryTimers.delete(timer);
        if (this.submitted.has(taskId)) this.session?.push([task]);
      },
      1000 * Math.min(MAX_BACKOFF_SEC, task.operation.backoffSec * 2 ** (attempts - 1)),
    );
    this.retryTimers.add(timer);
  }

  private async close(progressTimer: NodeJS.Timeout | undefined, abort: () => void): Promise<void> {
    clearInterval(progressTimer);
    this.options.signal?.removeEventListener("abort", abort);
    this.scheduler.halt();
    try {
      await this.session?.close();
      await this.scheduler.unwind();
    } finally {
      for (const timer of this.retryTimers) clearTimeout(timer);
      await this.results.close();
    }
  }
}

const successesOf = (reports: readonly Report[]): Success[] => reports.filter((report) => "returnValue" in report);

/** Runs a task, a flow or an array of them to the end, and returns the final counts. */
export async function execute(target: Work, options: ExecuteOptions = {}): Promise<Progress> {
  const queue = options.queue ?? new InlineQueue();
  const root = target instanceof Flow ? target : concurrentFlow([target]);
  return withContext({ dryRun: false, serializes: queue.serializes }, () => new Execution(queue, options).run(root));
}
