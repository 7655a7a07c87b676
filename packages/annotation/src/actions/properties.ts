import { boxCenter } from "@lamella/geometry";
import { z } from "zod";
import { refuse } from "../model/errors";
import { idSchema, namedBoxSchema, propertiesSchema } from "../model/values";
import { type Definitions, overwritten, quoted } from "./definition";

export const propertyActionSchemas = [
  z.object({ type: z.literal("updateProperties"), changes: propertiesSchema.partial() }),
  z.object({ type: z.literal("setBox"), box: namedBoxSchema }),
  z.object({ type: z.literal("removeBox"), id: idSchema }),
] as const;

export type PropertyAction = z.infer<(typeof propertyActionSchemas)[number]>;

export const propertyDefinitions: Definitions<PropertyAction> = {
  updateProperties: {
    apply(annotation, { changes }) {
      const before = overwritten(annotation.properties, changes);
      annotation.properties = { ...annotation.properties, ...changes };
      return [{ type: "updateProperties", changes: before }];
    },
    describe(_, { changes: { name, description } }) {
      if (name !== undefined) return { text: `Named the annotation ${quoted(name)}`, weight: 2 };
      if (description !== undefined) return { text: "Changed the description", weight: 2 };
      return { text: "Changed the starting view", weight: 1 };
    },
    touches: (_, { changes }) => Object.keys(changes).map((field) => `the ${field}`),
  },
  setBox: {
    apply({ boxes }, { box }) {
      const before = boxes.get(box.id);
      boxes.set(box.id, box);
      return [before ? { type: "setBox", box: before } : { type: "removeBox", id: box.id }];
    },
    describe: ({ boxes }, { box }) => ({
      text: `${boxes.has(box.id) ? "Changed" : "Added"} the box ${quoted(box.name)}`,
      weight: 3,
      position: boxCenter(box),
    }),
    touches: (_, { box }) => [`box ${box.id}`],
  },
  removeBox: {
    apply({ boxes }, { id }) {
      const box = boxes.get(id) ?? refuse(`Box ${id} does not exist`);
      boxes.delete(id);
      return [{ type: "setBox", box }];
    },
    describe: ({ boxes }, { id }) => ({ text: `Deleted the box ${quoted(boxes.get(id)?.name ?? "")}`, weight: 3 }),
    touches: (_, { id }) => [`box ${id}`],
  },
};
