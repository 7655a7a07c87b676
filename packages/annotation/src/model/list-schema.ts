import { z } from "zod";

/**
 * `z.array` for lists that come from outside. It checks the length first, and stops at the first bad element, where
 * `z.array` would keep an issue for each of millions.
 */
export function listOf<Element>(
  element: z.ZodType<Element>,
  { min = 0, max = Number.POSITIVE_INFINITY } = {},
): z.ZodType<Element[]> {
  const list = z.array(z.unknown()).min(min).max(max);
  return list.transform((items, context) => {
    const elements: Element[] = [];
    for (const item of items) {
      const parsed = element.safeParse(item);
      if (!parsed.success) {
        const [issue] = parsed.error.issues;
        context.addIssue({ ...issue, path: [elements.length, ...issue.path] });
        return z.NEVER;
      }
      elements.push(parsed.data);
    }
    return elements;
  });
}
