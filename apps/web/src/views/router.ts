import { isGuest, saveView } from "@lamella/catalog";
import { z } from "zod";
import { router, visitorProcedure } from "../api/procedures";
import { viewFor } from "./view-for";

export const viewKeySchema = z.string().regex(/^[ -~]{1,200}$/, "A key has 1 to 200 ASCII characters");

/** Each user's own view settings, as any JSON value. `get` gives null where nothing is saved. A guest's are not kept. */
export const viewsRouter = router({
  get: visitorProcedure
    .input(z.object({ key: viewKeySchema, shortLink: z.string().max(100).optional() }))
    .query(({ ctx, input }) => viewFor(ctx.catalog, ctx.visitor, input.key, input.shortLink)),

  save: visitorProcedure
    .input(z.object({ key: viewKeySchema, value: z.unknown() }))
    .mutation(async ({ ctx, input }) => {
      if (!isGuest(ctx.visitor)) await saveView(ctx.catalog, ctx.visitor, input.key, input.value);
    }),
});
