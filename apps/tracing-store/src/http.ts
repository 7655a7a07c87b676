import { describeIssue } from "@lamella/annotation";
import { recordId } from "@lamella/contracts";
import type { FastifyRequest } from "fastify";
import { z } from "zod";

declare module "fastify" {
  interface FastifyContextConfig {
    /** What a person's grant must allow. A route that does not say is for services, or for readers if it is compatible. */
    needs?: "read" | "write";
  }
}

export const MAX_STATE_BYTES = 2 ** 31 - 1;

export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

export function parseOr400<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw new HttpError(400, describeIssue(parsed.error));
  return parsed.data;
}

const idParameter = z.object({ id: recordId });
const idQuery = z.object({ annotationId: recordId });

/** From the path or, on the routes of one layer, from `?annotationId=`. */
export const annotationIdOf = (request: FastifyRequest): string =>
  request.routeOptions.url?.includes(":id")
    ? parseOr400(idParameter, request.params).id
    : parseOr400(idQuery, request.query).annotationId;

/** An optional version in a query string. */
export const versionParameter = z
  .string()
  .regex(/^\d{1,15}$/, "A version is a whole number from 0")
  .transform(Number)
  .optional();
