import { getView, saveView } from "@lamella/catalog";
import { z } from "zod";
import { router, userProcedure } from "../api/procedures";

const key = z.string().regex(/^[ -~]{1,200}$/, "A key has 1 to 200 ASCII characters");

/** Each user's own view settings, as any JSON value. `get` gives null where nothing is saved. */
export const viewsRouter = router({
  get: userProcedure.input(z.object({ key })).query(({ ctx, input }) => getView(ctx.catalog, ctx.actor, input.key)),

  save: userProcedure
    .input(z.object({ key, value: z.unknown() }))
    .mutation(({ ctx, input }) => saveView(ctx.catalog, ctx.actor, input.key, input.value)),
});
