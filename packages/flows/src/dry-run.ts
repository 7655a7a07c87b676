import { withContext } from "./context";
import { concurrentFlow, Dependency, Flow, flatten, notYieldable, type Work } from "./flow";
import { Ledger } from "./ledger";
import { OutcomeUnavailable, Task } from "./task";

export interface DryrunResult {
  /** The number of distinct tasks, by operation name. */
  readonly tasks: ReadonlyMap<string, number>;
  /** False if a flow read a task's outcome: what it would yield after that is not counted. */
  readonly complete: boolean;
}

/** Counts the work of `target` by stepping its flows, without running a task. */
export async function dryrun(target: Work, { signal }: { readonly signal?: AbortSignal } = {}): Promise<DryrunResult> {
  const seen = new Ledger();
  const tasks = new Map<string, number>();
  let complete = true;

  async function walk(flow: Flow): Promise<void> {
    const generator = flow.start();
    try {
      for (let step = await generator.next(); !step.done; step = await generator.next()) {
        signal?.throwIfAborted();
        for (const item of flatten(step.value)) {
          if (item instanceof Dependency) continue;
          if (!(item instanceof Task || item instanceof Flow)) throw notYieldable(flow, item);
          if (seen.get(item.id) !== undefined) continue;
          seen.set(item.id, "");
          if (item instanceof Flow) await walk(item);
          else tasks.set(item.operationName, (tasks.get(item.operationName) ?? 0) + 1);
        }
      }
    } catch (error) {
      if (!(error instanceof OutcomeUnavailable)) throw error;
      complete = false;
    } finally {
      await generator.return?.();
    }
  }

  try {
    await withContext({ dryRun: true, serializes: false }, () => walk(concurrentFlow([target])));
  } finally {
    seen.close();
  }
  return { tasks, complete };
}
