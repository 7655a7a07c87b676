import type { Vec3 } from "@lamella/geometry";
import type { Annotation } from "../model/annotation";
import type { Action } from "./registry";

/** An action's line in the history. */
export interface Sentence {
  readonly text: string;
  /** A transaction is told by its weightiest action: deleting a node outweighs the trees that this splits off. */
  readonly weight: number;
  /** Where it happened. */
  readonly position?: Vec3;
}

export interface Definition<A> {
  /** Changes the annotation and returns the actions that undo this exactly, or throws and changes nothing. */
  apply(annotation: Annotation, action: A): Action[];
  /** Called just before `apply`. May throw an `ActionError`, as that would. */
  describe(annotation: Annotation, action: A): Sentence;
  /** Names what the action overwrites or builds on, so that an undo can leave alone what others have touched. */
  touches(annotation: Annotation, action: A): string[];
}

export type Definitions<A extends { type: string }> = {
  readonly [Type in A["type"]]: Definition<Extract<A, { type: Type }>>;
};

/** The present values of the fields that `changes` would overwrite. */
export function overwritten<T extends object>(current: T, changes: Partial<NoInfer<T>>): Partial<T> {
  return Object.fromEntries(Object.entries(current).filter(([field]) => field in changes)) as Partial<T>;
}

const QUOTED_LENGTH = 60;

export const quoted = (text: string): string =>
  `“${text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH).toWellFormed()}…` : text}”`;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
