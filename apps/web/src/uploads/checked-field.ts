import type { z } from "zod";

/** Parses a form's field, or throws the schema's own words for `ActionForm` to show. */
export function checkedField(schema: z.ZodType<string>, text: string): string {
  const { data, error } = schema.safeParse(text);
  if (error) throw new Error(error.issues[0].message);
  return data;
}
