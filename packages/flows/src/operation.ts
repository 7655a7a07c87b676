import { digest } from "./ids";
import { type OperationDefinition, type OperationOptions, Task } from "./task";

/** A registered symbol, so that a worker recognises operations made by another copy of this library. */
const DEFINITION = Symbol.for("lamella.operation");

export interface Operation<Args extends readonly unknown[], Result> {
  (...args: Args): Result;
  makeTask(...args: Args): Task<Awaited<Result>>;
}

export interface OperationInstance<Args extends readonly unknown[], Result> {
  call(...args: Args): Result;
  makeTask(...args: Args): Task<Awaited<Result>>;
}

export function checkTags(tags: readonly string[]): string[] {
  const bad = tags.find((tag) => !/^[A-Za-z0-9-]+$/.test(tag));
  if (bad !== undefined) throw new RangeError(`"${bad}" cannot be a tag: use letters, digits and -`);
  return [...new Set(tags)].sort();
}

function define(
  source: { readonly name: string },
  options: OperationOptions,
  run: OperationDefinition["run"],
): OperationDefinition {
  const { tags = [], retries = 0, backoffSec = 1, runtimeLimitSec } = options;
  const name = options.operationName || source.name || `anonymous-${digest(String(source)).slice(0, 8)}`;
  if (!(retries >= 0 && backoffSec >= 0 && (runtimeLimitSec ?? 1) > 0)) {
    throw new RangeError(`${name}: retries and backoffSec cannot be negative, and runtimeLimitSec must be above 0`);
  }
  return { name, tags: checkTags(tags), retries, backoffSec, runtimeLimitSec, source, run };
}

/** Returns a function that calls `fn`, and whose `makeTask` makes a task of such a call. */
export function taskableOperation<Args extends readonly unknown[], Result>(
  fn: (...args: Args) => Result,
  options: OperationOptions = {},
): Operation<Args, Result> {
  const definition = define(fn, options, (args) => fn(...(args as Args)));
  return Object.assign((...args: Args) => fn(...args), {
    makeTask: (...args: Args) => new Task<Awaited<Result>>(definition, args),
    [DEFINITION]: definition,
  });
}

/**
 * For a class with a `call` method: returns a subclass whose instances have `makeTask`. A task's first argument is the
 * list of the constructor's arguments, from which it makes its own instance.
 */
export function taskableOperationCls<
  Setup extends readonly unknown[],
  Args extends readonly unknown[],
  Result,
  Instance,
>(
  cls: new (...setup: Setup) => Instance & { call(...args: Args): Result },
  options: OperationOptions = {},
): new (
  ...setup: Setup
) => Instance & OperationInstance<Args, Result> {
  const definition = define(cls, options, ([setup, ...args]) =>
    new cls(...(setup as Setup)).call(...(args as unknown as Args)),
  );
  class Taskable extends (cls as new (...setup: Setup) => object) {
    static readonly [DEFINITION] = definition;
    readonly #setup: Setup;

    constructor(...setup: Setup) {
      super(...setup);
      this.#setup = setup;
    }

    makeTask(...args: Args): Task<Awaited<Result>> {
      return new Task(definition, [this.#setup, ...args]);
    }
  }
  return Taskable as unknown as new (
    ...setup: Setup
  ) => Instance & OperationInstance<Args, Result>;
}

export const definitionOf = (value: unknown): OperationDefinition | undefined =>
  typeof value === "function" && DEFINITION in value ? (value[DEFINITION] as OperationDefinition) : undefined;

/** Tasks are told apart by name and arguments, so two operations of one name would take each other's results. */
export function registerOperation(known: Map<string, OperationDefinition>, operation: OperationDefinition): void {
  const other = known.get(operation.name);
  if (!other) known.set(operation.name, operation);
  else if (other.source !== operation.source) {
    throw new Error(`Two different operations are named ${operation.name}: give each its own operationName`);
  }
}
