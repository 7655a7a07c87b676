import { setTimeout } from "node:timers/promises";

/** Writers in this thread take turns, so that they do not redo each other's work. */
const turns = new Map<string, Promise<void>>();

/** Calls `attempt` until it returns true, which it does unless another process changed the file first. */
export async function updateInTurn(location: string, attempt: () => Promise<boolean>): Promise<void> {
  const run = async (): Promise<void> => {
    while (!(await attempt())) await setTimeout(Math.random() * 10);
  };
  const turn = (turns.get(location) ?? Promise.resolve()).then(run, run);
  turns.set(location, turn);
  try {
    await turn;
  } finally {
    if (turns.get(location) === turn) turns.delete(location);
  }
}
