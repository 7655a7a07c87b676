import { AsyncLocalStorage } from "node:async_hooks";

/** What the body of a flow can tell about the run that steps it. */
export interface RunContext {
  readonly dryRun: boolean;
  readonly serializes: boolean;
}

const storage = new AsyncLocalStorage<RunContext>();

export const currentContext = (): RunContext | undefined => storage.getStore();

export function withContext<T>(context: RunContext, body: () => T): T {
  // Once in use, the storage slows every promise of the process, and an inline run has nothing to tell.
  return context.dryRun || context.serializes || storage.getStore() ? storage.run(context, body) : body();
}

/** Whether the calling flow is only being counted. Its tasks do not run then, so it should change nothing. */
export const inDryrun = (): boolean => currentContext()?.dryRun ?? false;
