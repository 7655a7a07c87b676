import type { Action } from "../actions/registry";
import { refuse } from "../model/errors";
import type { Transaction } from "./protocol";

const MAX_STEPS = 1000;

/** One of this client's transactions. */
export interface Step {
  readonly transaction: Transaction;
  /** What undoes it, as last applied. Undefined while it does not fit, and for a restore. */
  inverse?: Action[];
  /** What its actions touched. */
  touched: string[];
  /** Set once it is committed. */
  version?: number;
}

export type Direction = "undo" | "redo";

/** One person's steps, and what others have touched since. */
export class UndoStacks {
  readonly #stacks: Record<Direction, Step[]> = { undo: [], redo: [] };
  readonly #touchedByOthers = new Map<string, { version: number; name: string }>();
  #lastByOthers = { version: -1, name: "" };

  has(direction: Direction): boolean {
    return this.#stacks[direction].length > 0;
  }

  /** `cause` is the direction that made the step; a fresh edit has none, and ends what could be redone. */
  record(step: Step, cause?: Direction): void {
    const stack = this.#stacks[cause === "undo" ? "redo" : "undo"];
    if (stack.push(step) > MAX_STEPS) stack.shift();
    if (!cause) this.#stacks.redo = [];
  }

  forget(step: Step): void {
    for (const stack of Object.values(this.#stacks)) {
      const index = stack.lastIndexOf(step);
      if (index >= 0) stack.splice(index, 1);
    }
  }

  /** Keeps only the steps that are not committed yet. */
  clearCommitted(): void {
    for (const direction of ["undo", "redo"] as const) {
      this.#stacks[direction] = this.#stacks[direction].filter((step) => step.version === undefined);
    }
    this.#touchedByOthers.clear();
  }

  noteOthers(touched: readonly string[], version: number, name: string): void {
    this.#lastByOthers = { version, name };
    if (this.has("undo") || this.has("redo"))
      for (const key of touched) this.#touchedByOthers.set(key, this.#lastByOthers);
  }

  peek(direction: Direction): Step | undefined {
    return this.#stacks[direction].at(-1);
  }

  /** Takes the top step. If reversing it would spoil later work of others, it is dropped and this throws. */
  take(direction: Direction): Step {
    const step = this.#stacks[direction].pop() ?? refuse(`There is nothing to ${direction}`);
    const since = step.version ?? Number.POSITIVE_INFINITY;
    if (step.transaction.kind === "restore" && this.#lastByOthers.version > since) {
      this.clearCommitted();
      refuse(`The restore stays, because ${this.#lastByOthers.name} has made changes since`);
    }
    for (const key of step.touched) {
      const other = this.#touchedByOthers.get(key);
      if (other && other.version > since) refuse(`That step stays, because ${other.name} has changed ${key} since`);
    }
    return step;
  }
}
