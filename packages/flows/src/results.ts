import { type CheckpointStore, parseRecord, runRecord, taskRecord } from "./checkpoint";
import { Ledger } from "./ledger";
import type { Success } from "./queues/queue";
import { deserialize, SerializationError, serialize } from "./serialization";

// The first character of a ledger entry says where its result came from.
const FROM_CHECKPOINT = "c";
const FROM_THIS_RUN = "r";

export interface Result {
  readonly value: unknown;
  /** True the first time that a result from the checkpoint is asked for. */
  readonly restored: boolean;
}

/** What has finished in a run, and in the runs that it resumes. */
export class Results {
  private readonly ledger = new Ledger();
  /** Results that cannot be serialised, which only an inline task can return. They enter no checkpoint. */
  private readonly opaque = new Map<string, unknown>();
  private writing: Promise<void> = Promise.resolve();

  constructor(private readonly checkpoint: CheckpointStore | undefined) {}

  /** Loads the checkpoint, and returns the id of the last run in it. */
  async restore(): Promise<string | undefined> {
    let lastRun: string | undefined;
    let number = 0;
    for await (const line of this.checkpoint?.load() ?? []) {
      const record = parseRecord(line, ++number);
      if ("run" in record) lastRun = record.run;
      else this.ledger.set(record.task, FROM_CHECKPOINT + record.result);
    }
    return lastRun;
  }

  async beginRun(runId: string): Promise<void> {
    await this.checkpoint?.append([runRecord(runId)]);
  }

  find(id: string): Result | undefined {
    const entry = this.ledger.get(id);
    if (entry === undefined) return undefined;
    const [restored, text] = [entry[0] === FROM_CHECKPOINT, entry.slice(1)];
    if (restored) this.ledger.set(id, FROM_THIS_RUN + text);
    return { value: text === "" ? this.opaque.get(id) : deserialize(text), restored };
  }

  addFlow(id: string): void {
    this.ledger.set(id, FROM_THIS_RUN);
  }

  /** Results can be found only once the checkpoint has them, so it never holds a task without its dependencies. */
  async addTasks(successes: readonly Success[], fromEarlierRun: boolean): Promise<void> {
    const entries = successes.map((success) => [success.taskId, this.textOf(success)] as const);
    const { checkpoint } = this;
    const lines = checkpoint ? entries.flatMap(([id, text]) => (text === "" ? [] : [taskRecord(id, text)])) : [];
    if (lines.length > 0) {
      this.writing = this.writing.then(() => checkpoint?.append(lines));
      await this.writing;
    }
    for (const [id, text] of entries) this.ledger.set(id, (fromEarlierRun ? FROM_CHECKPOINT : FROM_THIS_RUN) + text);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.writing]);
    this.ledger.close();
  }

  private textOf({ taskId, returnValue }: Success): string {
    try {
      return serialize(returnValue, "result");
    } catch (error) {
      if (!(error instanceof SerializationError)) throw error;
      this.opaque.set(taskId, returnValue);
      return "";
    }
  }
}
