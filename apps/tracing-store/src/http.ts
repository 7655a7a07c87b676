import { describeIssue } from "@lamella/annotation";
import { recordId } from "@lamella/contracts";
import type { FastifyRequest } from "fastify";
import { z } from "zod";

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
export const annotationIdOf = (request: FastifyRequest): string => parseOr400(idParameter, request.params).id;

/** An optional version in a query string. */
export const versionParameter = z
  .string()
  .regex(/^\d{1,15}$/, "A version is a whole number from 0")
  .transform(Number)
  .optional();
