import { applyActions } from "../actions/reducer";
import type { Action } from "../actions/registry";
import type { Annotation } from "../model/annotation";
import { ActionError } from "../model/errors";
import { applyTracked, touchedForOthers } from "./tracking";
import type { Step } from "./undo-stacks";

/** The server may commit an undo or redo with other actions than it was sent. */
const isAsSent = ({ transaction }: Step, actions: readonly Action[]): boolean =>
  transaction.kind === "restore" ||
  !transaction.reverses ||
  JSON.stringify(transaction.actions) === JSON.stringify(actions);

/** A client's copy of an annotation: the server's version, with the unanswered steps on top. */
export class Replica {
  /** In the order in which they are sent. */
  readonly pending: Step[] = [];

  constructor(public annotation: Annotation) {}

  get pendingActions(): Action[] {
    return this.pending.flatMap(({ transaction }) => (transaction.kind === "restore" ? [] : transaction.actions));
  }

  /** Applies a new step, or throws. */
  push(step: Step): void {
    if (step.transaction.kind !== "restore")
      Object.assign(step, applyTracked(this.annotation, step.transaction.actions));
    this.pending.push(step);
  }

  /** Puts committed actions beneath the pending steps, and returns what they touched. `own` is their step, if any. */
  commit(actions: readonly Action[], own: Step | undefined): string[] {
    // The usual case: the oldest step comes back with nothing before it, and is in place already.
    if (own?.inverse && own === this.pending[0] && isAsSent(own, actions)) {
      this.pending.shift();
      return own.touched;
    }
    return this.#rebase(own ? [own] : [], () => {
      const applied = applyTracked(this.annotation, actions);
      if (own) Object.assign(own, applied);
      return touchedForOthers(actions, applied.touched);
    });
  }

  drop(step: Step): void {
    this.#rebase([step], () => undefined);
  }

  /** Runs `change` on the buckets as the server has them. */
  beneathPaint(change: () => void): void {
    if (this.pendingActions.some(({ type }) => type === "paint")) this.#rebase([], change);
    else change();
  }

  /** Moves the pending steps onto another version, which holds `committed` already. */
  replace(annotation: Annotation, committed: readonly Step[]): void {
    this.#rebase(committed, () => {
      this.annotation = annotation;
    });
  }

  #rebase<Result>(leaving: readonly Step[], change: () => Result): Result {
    for (const step of this.pending.toReversed()) if (step.inverse) applyActions(this.annotation, step.inverse);
    const staying = this.pending.splice(0).filter((step) => !leaving.includes(step));
    try {
      return change();
    } finally {
      for (const step of staying) this.#reapply(step);
    }
  }

  /** A step that does not fit now stays pending: only the server decides its fate. */
  #reapply(step: Step): void {
    try {
      this.push(step);
    } catch (error) {
      if (!(error instanceof ActionError)) throw error;
      step.inverse = undefined;
      this.pending.push(step);
    }
  }
}
