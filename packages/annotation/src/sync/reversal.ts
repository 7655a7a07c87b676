import { randomUuid } from "../model/annotation";
import { refuse } from "../model/errors";
import type { Transaction } from "./protocol";
import type { Direction, Step } from "./undo-stacks";

/** The transaction that reverses a step, for a client that has `version` and, on top of it, `pending`. */
export function reversalOf(step: Step, kind: Direction, version: number, pending: readonly Step[]): Transaction {
  const id = randomUuid();
  if (step.transaction.kind === "restore")
    return { id, kind: "restore", version: (step.version ?? 0) - 1, onlyAfter: version };
  // What rests on an unanswered reversal is no better informed than that was.
  let knownVersion = version;
  for (const { transaction } of pending)
    if (transaction.kind !== "restore" && transaction.reverses)
      knownVersion = Math.min(knownVersion, transaction.reverses.knownVersion);
  const expectedVersion = version + pending.filter(({ inverse }) => inverse).length + 1;
  return {
    id,
    kind,
    actions: step.inverse ?? refuse("That step no longer fits"),
    reverses: { id: step.transaction.id, knownVersion, expectedVersion },
  };
}
