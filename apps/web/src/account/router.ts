import { createToken, listTokens, redeemSetupKey, revokeToken } from "@lamella/catalog";
import { recordId } from "@lamella/contracts";
import { z } from "zod";
import { publicProcedure, router, userProcedure } from "../api/procedures";
import { listInput } from "../lists/list-input";

export const accountRouter = router({
  me: userProcedure.query(({ ctx }) => ctx.actor),

  createFirstAdmin: publicProcedure
    .input(z.object({ key: z.string(), name: z.string(), email: z.string(), password: z.string() }))
    .mutation(({ ctx, input: { key, ...admin } }) => redeemSetupKey(ctx.catalog, key, admin)),

  tokens: userProcedure
    .input(listInput(["created", "name"], true))
    .query(({ ctx, input }) => listTokens(ctx.catalog, ctx.actor, input)),

  createToken: userProcedure
    .input(z.object({ name: z.string() }))
    .mutation(({ ctx, input }) => createToken(ctx.catalog, ctx.actor, input.name)),

  revokeToken: userProcedure
    .input(z.object({ id: recordId }))
    .mutation(({ ctx, input }) => revokeToken(ctx.catalog, ctx.actor, input.id)),
});
