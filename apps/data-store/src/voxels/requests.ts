import type { Layer } from "@lamella/dataset/node";
import type { z } from "zod";
import type { OpenDataset } from "./open-datasets";

export const MAX_BODY_BYTES = 64 * 1024;

export interface Route {
  Params: { id: string; layer?: string; segment?: string };
  Querystring: { grant?: unknown };
}

export function refuse(statusCode: number, message: string): never {
  throw Object.assign(new Error(message), { statusCode });
}

export function parsed<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const { data, error } = schema.safeParse(input);
  return error
    ? refuse(400, `The request's "${error.issues[0].path.join(".")}" is not usable: ${error.issues[0].message}`)
    : data;
}

export function layerOf({ dataset }: OpenDataset, name: string | undefined, channel: number | undefined): Layer {
  const layer = dataset.layers.find((candidate) => candidate.name === name);
  if (!layer) refuse(404, `The dataset ${dataset.name} has no layer "${name}"`);
  if ((channel ?? 0) >= layer.numChannels) refuse(400, `The layer "${name}" has no channel ${channel}`);
  return layer;
}
