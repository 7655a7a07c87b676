import { addSecretLink, changeSharing, createShortLink, getSharing, revokeSecretLink } from "@lamella/catalog";
import { recordId } from "@lamella/contracts";
import { z } from "zod";
import { router, userProcedure } from "../api/procedures";
import { viewKeySchema } from "../views/router";
import { linkTarget } from "./link-target";

const annotation = z.object({ id: recordId });

const changes = z
  .object({
    visibility: z.enum(["private", "organization", "public"]),
    everyoneMayEdit: z.boolean(),
    teams: z.array(z.object({ teamId: recordId, mayEdit: z.boolean() })).max(1000),
    isLocked: z.boolean(),
    isArchived: z.boolean(),
    tags: z
      .array(z.string().trim().min(1).max(60, "A tag has at most 60 characters"))
      .max(50, "An annotation has at most 50 tags"),
  })
  .partial();

const pagePath = z
  .string()
  .max(8000)
  .refine((path) => linkTarget(path) !== undefined, "A short link leads to an annotation or a dataset of this server");

export const sharingRouter = router({
  get: userProcedure.input(annotation).query(({ ctx, input }) => getSharing(ctx.catalog, ctx.actor, input.id)),

  change: userProcedure
    .input(annotation.extend({ changes }))
    .mutation(({ ctx, input }) => changeSharing(ctx.catalog, ctx.actor, input.id, input.changes)),

  /** Returns the secret, which goes into `?key=`. */
  addLink: userProcedure
    .input(annotation.extend({ mayEdit: z.boolean() }))
    .mutation(({ ctx, input }) => addSecretLink(ctx.catalog, ctx.actor, input.id, input.mayEdit)),

  revokeLink: userProcedure
    .input(annotation.extend({ linkId: recordId }))
    .mutation(({ ctx, input }) => revokeSecretLink(ctx.catalog, ctx.actor, input.id, input.linkId)),

  /** Returns the key for `/links/<key>`. */
  shortLink: userProcedure
    .input(z.object({ path: pagePath, viewKey: viewKeySchema }))
    .mutation(({ ctx, input }) => createShortLink(ctx.catalog, ctx.actor, input)),
});
