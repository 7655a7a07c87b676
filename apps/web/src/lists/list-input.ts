import type { ListQuery } from "@lamella/catalog";
import { z } from "zod";

/** The input of a procedure that lists records. All of it may be left out; the first key is the default order. */
export const listInput = <const Key extends string>(
  sortKeys: readonly [Key, ...Key[]],
  descending: boolean,
): z.ZodType<ListQuery<Key>, Partial<ListQuery<Key>> | undefined> =>
  z
    .object({
      search: z.string().max(200).default(""),
      sortBy: z.enum(sortKeys).optional(),
      descending: z.boolean().default(descending),
      offset: z.int32().nonnegative().default(0),
      limit: z.int().min(1).max(1000).default(100),
    })
    .transform((query) => ({ ...query, sortBy: (query.sortBy as Key | undefined) ?? sortKeys[0] }))
    .prefault({});
