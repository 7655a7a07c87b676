import { z } from "zod";
import type { Definition, Definitions } from "./definition";
import { type NodeAction, nodeActionSchemas, nodeDefinitions } from "./nodes";
import { type PropertyAction, propertyActionSchemas, propertyDefinitions } from "./properties";
import { type TreeAction, treeActionSchemas, treeDefinitions } from "./trees";

/** Logs and outboxes store actions as JSON, so an action's name, fields and effect never change. */
export type Action = NodeAction | TreeAction | PropertyAction;

export const actionSchema: z.ZodType<Action> = z.discriminatedUnion("type", [
  ...nodeActionSchemas,
  ...treeActionSchemas,
  ...propertyActionSchemas,
]);

const definitions: Definitions<Action> = { ...nodeDefinitions, ...treeDefinitions, ...propertyDefinitions };

export const definitionOf = (action: Action): Definition<Action> => definitions[action.type];
