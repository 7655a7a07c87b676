import { inspect } from "node:util";
import { currentContext } from "./context";
import { identifyCall } from "./ids";
import type { SerializationError } from "./serialization";

export interface OperationOptions {
  /** What workers, progress and task ids know the operation by. Default: the function's or class's name. */
  readonly operationName?: string;
  /** Only a worker that serves all of these takes the tasks. Letters, digits and `-`. */
  readonly tags?: readonly string[];
  /** How often a failed task is run again. Default: 0. */
  readonly retries?: number;
  /** The pause before the first retry; each further pause is twice as long, up to 5 minutes. Default: 1. */
  readonly backoffSec?: number;
  /** An attempt that takes longer fails. */
  readonly runtimeLimitSec?: number;
}

/** An operation as the engine sees it. */
export interface OperationDefinition {
  readonly name: string;
  readonly tags: readonly string[];
  readonly retries: number;
  readonly backoffSec: number;
  readonly runtimeLimitSec: number | undefined;
  /** The function or class, to tell apart two operations of one name. */
  readonly source: object;
  run(args: readonly unknown[]): unknown;
}

export interface Outcome<Result> {
  readonly returnValue: Result;
  /** 0 if the result is that of an earlier, equal call. */
  readonly executionSec: number;
}

export type TaskStatus = "NOT_SUBMITTED" | "SUBMITTED" | "SUCCEEDED" | "FAILED";

/** A flow read a result that does not exist yet. */
export class OutcomeUnavailable extends Error {
  override readonly name = "OutcomeUnavailable";
}

const MAX_DESCRIPTION = 400;

/** One call of an operation. Make it with the operation's `makeTask`. */
export class Task<Result = unknown> {
  /** Equal calls share an id, and a run executes each id once. */
  readonly id: string;
  status: TaskStatus = "NOT_SUBMITTED";
  private readonly serialized: string | SerializationError;
  private settled?: Outcome<Result>;

  /** @internal */
  constructor(
    readonly operation: OperationDefinition,
    readonly args: readonly unknown[],
  ) {
    const call = identifyCall(operation.name, args, `${operation.name}: arguments`);
    this.id = `task-${call.digest}`;
    this.serialized = call.serialized;
    if (currentContext()?.serializes) this.serializedArgs();
  }

  get operationName(): string {
    return this.operation.name;
  }

  /** Throws until the task has succeeded. */
  get outcome(): Outcome<Result> {
    if (this.settled) return this.settled;
    throw new OutcomeUnavailable(`${this} has no outcome yet: yield it, then yield new Dependency(task)`);
  }

  toString(): string {
    const text = this.args.map((arg) => inspect(arg, { depth: 4, breakLength: Infinity, compact: true })).join(", ");
    return `${this.operation.name}(${text.length > MAX_DESCRIPTION ? `${text.slice(0, MAX_DESCRIPTION)}…` : text})`;
  }

  /** @internal */
  serializedArgs(): string {
    if (typeof this.serialized === "string") return this.serialized;
    throw this.serialized;
  }

  /** @internal */
  settle(outcome: Outcome<Result>): void {
    this.status = "SUCCEEDED";
    this.settled = outcome;
  }
}

/** A task failed on its last attempt. `cause` is what it threw, with the stack from where it ran. */
export class TaskFailure extends Error {
  override readonly name = "TaskFailure";

  constructor(
    readonly task: Task,
    override readonly cause: Error,
    readonly attempts: number,
  ) {
    super(`${task} failed${attempts > 1 ? ` ${attempts} times` : ""}: ${cause.message}`);
    this.stack = `${this.name}: ${this.message}\n${cause.stack}`;
  }
}
