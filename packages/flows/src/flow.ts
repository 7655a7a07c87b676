import { inspect } from "node:util";
import { inDryrun } from "./context";
import { identifyCall, randomId } from "./ids";
import { Task } from "./task";

export type Work = Task | Flow | readonly Work[];
export type FlowItem = Task | Flow | Dependency | readonly FlowItem[];
export type FlowGenerator = Iterator<FlowItem, unknown, undefined> | AsyncIterator<FlowItem, unknown, undefined>;

/** A generator of work that has not started. Make it by calling a `flowSchema`. */
export class Flow {
  /** @param start called once per run, and once more for a dry run */
  constructor(
    readonly name: string,
    readonly start: () => FlowGenerator,
    readonly id: string = `flow-${randomId()}`,
  ) {}

  toString(): string {
    return `the flow ${this.name}`;
  }
}

/** Yield it to wait for `work`, or, with no argument, for all that this flow has yielded so far. */
export class Dependency {
  readonly items: readonly (Task | Flow)[] | undefined;
  /** Holds the place where the dependency was made. */
  readonly origin: { stack?: string } = {};

  constructor(work?: Work) {
    if (work === undefined) return;
    this.items = Array.from(flatten(work), (item) => {
      if (item instanceof Task || item instanceof Flow) return item;
      throw new TypeError(`A Dependency takes tasks, flows and arrays of them, not ${inspect(item)}`);
    });
    // Capturing is slow, and a task that has been submitted is very likely fine.
    if (this.items.some((item) => item instanceof Flow || item.status === "NOT_SUBMITTED")) {
      Error.captureStackTrace(this.origin, Dependency);
    }
  }
}

export function* flatten(item: unknown): Generator<unknown> {
  if (Array.isArray(item)) for (const inner of item) yield* flatten(inner);
  else yield item;
}

export const notYieldable = (flow: Flow, item: unknown): TypeError =>
  new TypeError(
    `${flow} yielded ${inspect(item)}: yield a task (from makeTask), a flow, a Dependency or an array of them`,
  );

/** Flow ids are never stored, so each schema can have a random one, whatever its name. */
const flowId = (schemaId: string, args: unknown): string => `flow-${identifyCall(schemaId, args, "arguments").digest}`;

/** Returns a function that makes a flow from `generator`'s arguments, without running it. */
export function flowSchema<Args extends readonly unknown[]>(
  generator: (...args: Args) => FlowGenerator,
): (...args: Args) => Flow {
  const schemaId = randomId();
  return (...args) => new Flow(generator.name || "anonymous", () => generator(...args), flowId(schemaId, args));
}

/** For a class with a generator method `flow`: returns a subclass whose instances have `makeFlow`. */
export function flowSchemaCls<Setup extends readonly unknown[], Args extends readonly unknown[], Instance>(
  cls: new (...setup: Setup) => Instance & { flow(...args: Args): FlowGenerator },
): new (
  ...setup: Setup
) => Instance & { makeFlow(...args: Args): Flow } {
  class Schema extends (cls as new (...setup: Setup) => { flow(...args: Args): FlowGenerator }) {
    readonly #schemaId = randomId();

    makeFlow(...args: Args): Flow {
      return new Flow(cls.name || "anonymous", () => this.flow(...args), flowId(this.#schemaId, args));
    }
  }
  return Schema as unknown as new (
    ...setup: Setup
  ) => Instance & { makeFlow(...args: Args): Flow };
}

/** Starts all stages at once. */
export const concurrentFlow = (stages: readonly Work[]): Flow => new Flow("concurrentFlow", () => stages.values());

/** Starts each stage when the one before has ended. A function is called in the manager, on every run but a dry one. */
export const sequentialFlow = (stages: readonly (Work | (() => unknown))[]): Flow =>
  new Flow("sequentialFlow", async function* () {
    for (const stage of stages) {
      if (typeof stage !== "function") yield [stage, new Dependency()];
      else if (!inDryrun()) await stage();
    }
  });
