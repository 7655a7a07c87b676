import { z } from "zod";
import type { Annotation } from "../model/annotation";
import type { Definition, Definitions } from "./definition";
import { type LayerAction, layerActionSchemas, layerDefinitions } from "./layers";
import { type NodeAction, nodeActionSchemas, nodeDefinitions } from "./nodes";
import { type PaintAction, paintActionSchemas, paintDefinitions } from "./paint";
import { type PropertyAction, propertyActionSchemas, propertyDefinitions } from "./properties";
import { type SegmentAction, segmentActionSchemas, segmentDefinitions } from "./segments";
import { type TreeAction, treeActionSchemas, treeDefinitions } from "./trees";

/** Logs and outboxes store actions as JSON, so an action's name, fields and effect never change. */
export type Action = NodeAction | TreeAction | PropertyAction | LayerAction | SegmentAction | PaintAction;

export const actionSchema: z.ZodType<Action> = z.discriminatedUnion("type", [
  ...nodeActionSchemas,
  ...treeActionSchemas,
  ...propertyActionSchemas,
  ...layerActionSchemas,
  ...segmentActionSchemas,
  ...paintActionSchemas,
]);

const definitions: Definitions<Action> = {
  ...nodeDefinitions,
  ...treeDefinitions,
  ...propertyDefinitions,
  ...layerDefinitions,
  ...segmentDefinitions,
  ...paintDefinitions,
};

export const definitionOf = (action: Action): Definition<Action> => definitions[action.type];

/** The id of the layer that an action changes. Boxes and properties belong to none. */
export function layerIdOf({ skeletonLayer }: Annotation, action: Action): string | undefined {
  if (action.type === "addVolumeLayer") return action.layer.id;
  if ("layerId" in action) return action.layerId;
  return action.type in propertyDefinitions ? undefined : skeletonLayer.id;
}
