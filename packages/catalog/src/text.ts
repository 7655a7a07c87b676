import type { z } from "zod";
import { RefusedError } from "./errors";

/** PostgreSQL stores neither NUL nor half a surrogate pair, so both become the replacement character. */
export const storable = (text: string): string => text.replaceAll("\0", "\uFFFD").replace(/\p{Surrogate}/gu, "\uFFFD");

/** The same for every string in a JSON value. */
export const storableJson = (value: object): object =>
  JSON.parse(JSON.stringify(value, (_key, part) => (typeof part === "string" ? storable(part) : part)));

/** A filter for text that holds `search` in any letter case, with `%` and `_` as ordinary characters. */
export const containing = (search: string): { contains: string; mode: "insensitive" } => ({
  contains: storable(search.trim()).replace(/[\\%_]/g, "\\$&"),
  mode: "insensitive",
});

/** Parses, or refuses with the schema's own first message. */
export function checked<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw new RefusedError("invalid", parsed.error.issues[0].message);
  return parsed.data;
}
