import { layerKey } from "../actions/layers";
import { applyActions } from "../actions/reducer";
import { type Action, definitionOf } from "../actions/registry";
import type { Annotation } from "../model/annotation";

/** Applies actions, and says what undoes them and what they touched. */
export function applyTracked(
  annotation: Annotation,
  actions: readonly Action[],
): { inverse: Action[]; touched: string[] } {
  const touched: string[][] = [];
  const inverse = applyActions(annotation, actions, (action) => {
    touched.push(definitionOf(action).touches(annotation, action));
  });
  return { inverse, touched: touched.flat() };
}

/** What stands in the way of others' undos. Work inside a layer keeps its maker from undoing it away. */
export function touchedForOthers(actions: readonly Action[], touched: readonly string[]): string[] {
  const layers = actions.flatMap((action) => ("layerId" in action ? layerKey(action.layerId) : []));
  return [...touched, ...new Set(layers)];
}
