import type { Annotation } from "../model/annotation";
import type { SkeletonStatistics } from "../model/values";
import { counted, type Sentence } from "./definition";
import { type Action, definitionOf } from "./registry";

/** Applies actions one at a time, and can take them all back. */
export class Draft {
  readonly actions: Action[] = [];
  readonly #inverses: Action[][] = [];

  constructor(readonly annotation: Annotation) {}

  apply(action: Action): void {
    this.#inverses.push(definitionOf(action).apply(this.annotation, action));
    this.actions.push(action);
  }

  get inverse(): Action[] {
    return this.#inverses.toReversed().flat();
  }

  rollBack(): void {
    for (const action of this.inverse) definitionOf(action).apply(this.annotation, action);
  }
}

/**
 * Applies all of the actions and returns their inverse, or throws and leaves the annotation as it was.
 * `before` sees each action with the annotation as that action finds it.
 */
export function applyActions(
  annotation: Annotation,
  actions: readonly Action[],
  before?: (action: Action) => void,
): Action[] {
  const draft = new Draft(annotation);
  try {
    for (const action of actions) {
      before?.(action);
      draft.apply(action);
    }
  } catch (error) {
    draft.rollBack();
    throw error;
  }
  return draft.inverse;
}

/** Several trees that came or went with their nodes, as in an import, are told by their totals. */
function wholesaleChange(before: SkeletonStatistics, after: SkeletonStatistics): string | undefined {
  const [trees, nodes] = [after.treeCount - before.treeCount, after.nodeCount - before.nodeCount];
  if (Math.abs(trees) < 2 || nodes / trees < 1) return undefined;
  return `${trees > 0 ? "Added" : "Deleted"} ${counted(Math.abs(trees), "tree")} with ${counted(Math.abs(nodes), "node")}`;
}

/** Like `applyActions`, and tells what happened in one sentence. */
export function applyAndDescribe(
  annotation: Annotation,
  actions: readonly Action[],
): { inverse: Action[]; sentence: Sentence } {
  let leading: Sentence = { text: "Changed the view", weight: 0 };
  let peers = 0;
  const before = annotation.skeleton.statistics;
  const inverse = applyActions(annotation, actions, (action) => {
    const sentence = definitionOf(action).describe(annotation, action);
    if (sentence.weight > leading.weight) [leading, peers] = [sentence, 0];
    else if (sentence.weight === leading.weight) peers++;
  });
  const text =
    wholesaleChange(before, annotation.skeleton.statistics) ??
    (peers > 0 ? `${leading.text}, and ${counted(peers, "more change")}` : leading.text);
  return { inverse, sentence: { ...leading, text } };
}

/** Such as "Add nodes, add edge", for actions that have no annotation to be told against. */
export function describeUnapplied(actions: readonly Action[]): string {
  const text = Array.from(new Set(actions.map(({ type }) => type)), (type) =>
    type.replace(/[A-Z]/g, " $&").toLowerCase(),
  ).join(", ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}
