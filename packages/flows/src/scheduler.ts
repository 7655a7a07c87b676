import { Dependency, Flow, type FlowGenerator, type FlowItem, flatten, notYieldable } from "./flow";
import type { Results } from "./results";
import { type Outcome, Task } from "./task";

/** A flow that has started and not completed. */
interface FlowRun {
  readonly flow: Flow;
  readonly generator: FlowGenerator;
  /** What is left of the last array that it yielded. */
  backlog?: Iterator<unknown>;
  /** The ids of what it has yielded and is not complete. */
  readonly unfinished: Set<string>;
  /** What it waits for: `unfinished` itself, or a part of it. */
  awaited?: Set<string>;
  ended: boolean;
}

/** A task or flow under way: who yielded it, and the equal task objects that want its outcome. */
interface Underway {
  readonly parents: FlowRun[];
  readonly tasks: Task[];
}

export interface SchedulerHost {
  /** Called once per distinct task that has no result yet. */
  submit(tasks: Task[]): void;
  /** Called for every task yielded. */
  check(task: Task): void;
  restored(task: Task): void;
  finish(): void;
  fail(error: unknown): void;
}

/** How many items are taken from flows before the event loop gets a turn. */
const SLICE = 4096;

/** Steps flows, depth first, as far as their dependencies and the bound on tasks in flight allow. */
export class Scheduler {
  private readonly runnable: FlowRun[] = [];
  private readonly started = new Set<FlowRun>();
  private readonly underway = new Map<string, Underway>();
  private ready: Task[] = [];
  /** Task objects that wait for an outcome, and steps of async flows that have not come back. */
  private inFlight = 0;
  private steps = 0;
  private paused = false;
  private stopped = false;

  constructor(
    private readonly host: SchedulerHost,
    private readonly results: Results,
    private readonly maxInFlight: number,
  ) {}

  start(root: Flow): void {
    this.startFlow(root, { parents: [], tasks: [] });
    this.advance();
  }

  /** Call `advance` afterwards. */
  completeTask(id: string, outcome: Outcome<unknown>): void {
    const tasks = this.underway.get(id)?.tasks ?? [];
    for (const task of tasks) task.settle(outcome);
    this.inFlight -= tasks.length;
    this.complete(id);
  }

  advance(): void {
    try {
      while (!this.stopped && !this.paused && this.inFlight < this.maxInFlight) {
        const run = this.runnable.pop();
        if (!run) break;
        this.step(run);
        if (++this.steps % SLICE === 0) this.pause();
      }
      if (this.stopped) return;
      const { ready } = this;
      this.ready = [];
      if (ready.length > 0) this.host.submit(ready);
      if (this.started.size === 0) this.host.finish();
      else if (this.inFlight === 0 && this.runnable.length === 0) {
        throw new Error(
          `${[...this.started].at(-1)?.flow} waits for itself: it yields a call equal to one it is part of`,
        );
      }
    } catch (error) {
      this.host.fail(error);
    }
  }

  halt(): void {
    this.stopped = true;
  }

  /** Lets unfinished generators run their `finally` blocks, innermost first. */
  async unwind(): Promise<void> {
    for (const { generator } of [...this.started].reverse()) await generator.return?.();
  }

  private pause(): void {
    this.paused = true;
    setImmediate(() => {
      this.paused = false;
      this.advance();
    });
  }

  private startFlow(flow: Flow, underway: Underway): void {
    const generator = flow.start();
    if (typeof generator?.next !== "function") throw new TypeError(`${flow} is not a generator: write function*`);
    const run: FlowRun = { flow, generator, unfinished: new Set(), ended: false };
    this.underway.set(flow.id, underway);
    this.started.add(run);
    this.runnable.push(run);
  }

  private step(run: FlowRun): void {
    const queued = run.backlog?.next();
    if (queued && !queued.done) {
      this.take(run, queued.value);
      return;
    }
    run.backlog = undefined;
    const step = run.generator.next();
    if (!("then" in step)) {
      this.receive(run, step);
      return;
    }
    this.inFlight++;
    step
      .then((result) => {
        this.inFlight--;
        if (!this.stopped) this.receive(run, result);
        this.advance();
      })
      .catch((error: unknown) => this.host.fail(error));
  }

  private receive(run: FlowRun, step: IteratorResult<FlowItem>): void {
    if (step.done) {
      run.ended = true;
      if (run.unfinished.size === 0) this.complete(this.retire(run));
    } else if (Array.isArray(step.value)) {
      run.backlog = flatten(step.value);
      this.runnable.push(run);
    } else this.take(run, step.value);
  }

  private take(run: FlowRun, item: unknown): void {
    if (item instanceof Dependency) {
      run.awaited = item.items ? this.awaitedOf(run, item) : run.unfinished;
      this.wakeIfFree(run);
      return;
    }
    if (!(item instanceof Task || item instanceof Flow)) throw notYieldable(run.flow, item);
    if (item instanceof Task) this.host.check(item);
    this.runnable.push(run);
    const known = this.underway.get(item.id);
    if (!known && this.takeResult(item)) return;
    const underway = known ?? { parents: [], tasks: [] };
    if (!run.unfinished.has(item.id)) underway.parents.push(run);
    run.unfinished.add(item.id);
    if (item instanceof Flow) {
      if (!known) this.startFlow(item, underway);
      return;
    }
    this.attach(item, underway);
    if (known) return;
    this.underway.set(item.id, underway);
    this.ready.push(item);
  }

  private attach(task: Task, underway: Underway): void {
    task.status = "SUBMITTED";
    underway.tasks.push(task);
    this.inFlight++;
  }

  /** Whether `item` is complete already. A task then gets the outcome. */
  private takeResult(item: Task | Flow): boolean {
    const result = this.results.find(item.id);
    if (result && item instanceof Task) {
      if (item.status !== "SUCCEEDED") item.settle({ returnValue: result.value, executionSec: 0 });
      if (result.restored) this.host.restored(item);
    }
    return result !== undefined;
  }

  private awaitedOf(run: FlowRun, { items = [], origin }: Dependency): Set<string> {
    const awaited = new Set<string>();
    for (const item of items) {
      const underway = this.underway.get(item.id);
      if (underway && run.unfinished.has(item.id)) {
        awaited.add(item.id);
        if (item instanceof Task && !underway.tasks.includes(item)) this.attach(item, underway);
      } else if (underway || !this.takeResult(item)) {
        const error = new Error(`${run.flow} waits for ${item}, which it never yielded`);
        if (origin.stack) error.stack = origin.stack.replace(/^.*/, `Error: ${error.message}`);
        throw error;
      }
    }
    return awaited;
  }

  private wakeIfFree(run: FlowRun): void {
    if (run.awaited?.size !== 0) return;
    run.awaited = undefined;
    this.runnable.push(run);
  }

  private retire(run: FlowRun): string {
    this.started.delete(run);
    this.results.addFlow(run.flow.id);
    return run.flow.id;
  }

  /** A loop and no recursion, because flows nest to any depth. */
  private complete(first: string): void {
    const completed = [first];
    for (const id of completed) {
      for (const parent of this.underway.get(id)?.parents ?? []) {
        parent.unfinished.delete(id);
        parent.awaited?.delete(id);
        this.wakeIfFree(parent);
        if (parent.ended && parent.unfinished.size === 0) completed.push(this.retire(parent));
      }
      this.underway.delete(id);
    }
  }
}
