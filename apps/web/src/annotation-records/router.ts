import { Annotation } from "@lamella/annotation";
import { getAnnotation, getReadyDataset, listAnnotations, siblingAnnotations } from "@lamella/catalog";
import { recordId } from "@lamella/contracts";
import { floor } from "@lamella/geometry";
import { z } from "zod";
import { router, userProcedure } from "../api/procedures";
import { listInput } from "../lists/list-input";
import { annotationGrant, annotationInfo } from "./annotation-info";
import { importAnnotation } from "./import";
import { mergeAnnotations, mergeIdsSchema } from "./merge";
import { createAnnotation, duplicateAnnotation } from "./tracing-store";

const coordinate = z
  .number()
  .min(-(2 ** 31))
  .max(2 ** 31 - 1);

const annotationProcedure = userProcedure
  .input(z.object({ id: recordId }))
  .use(async ({ ctx, input, next }) =>
    next({ ctx: { record: await getAnnotation(ctx.catalog, ctx.actor, input.id) } }),
  );

export const annotationsRouter = router({
  /** The user's own. */
  list: userProcedure.input(listInput(["modified", "name", "dataset"], true)).query(async ({ ctx, input }) => {
    const { items, total } = await listAnnotations(ctx.catalog, ctx.actor, input);
    return { items: items.map(annotationInfo), total };
  }),

  get: annotationProcedure.query(({ ctx }) => annotationInfo(ctx.record)),

  /** Others on its dataset, to merge it with. */
  siblings: annotationProcedure
    .input(z.object({ search: z.string().max(200) }))
    .query(async ({ ctx, input }) =>
      (await siblingAnnotations(ctx.catalog, ctx.actor, ctx.record, input.search)).map(annotationInfo),
    ),

  grant: annotationProcedure.query(({ ctx }) => annotationGrant(ctx.record, ctx.actor, ctx.config.secret)),

  /** `position`, in voxels, is where the annotation opens. */
  create: userProcedure
    .input(
      z.object({ datasetId: recordId, position: z.tuple([coordinate, coordinate, coordinate]).readonly().optional() }),
    )
    .mutation(async ({ ctx, input }) => {
      const dataset = await getReadyDataset(ctx.catalog, ctx.actor, input.datasetId);
      const annotation = new Annotation();
      const position = input.position ? floor(input.position) : null;
      annotation.properties.startView = { ...annotation.properties.startView, position };
      return { id: await createAnnotation(ctx, ctx.actor, dataset.id, annotation) };
    }),

  /** At a version, by default the newest, with the history up to it. */
  duplicate: annotationProcedure
    .input(z.object({ version: z.int().nonnegative().optional() }))
    .mutation(async ({ ctx, input }) => ({ id: await duplicateAnnotation(ctx, ctx.actor, ctx.record, input.version) })),

  /** With `relabel`, segments of different annotations stay apart although they have one id. */
  merge: userProcedure
    .input(z.object({ ids: mergeIdsSchema, relabel: z.boolean().default(true) }))
    .mutation(async ({ ctx, input }) => ({ id: await mergeAnnotations(ctx, ctx.actor, input) })),

  import: userProcedure
    .input(z.instanceof(FormData))
    .mutation(({ ctx, input }) => importAnnotation(ctx, ctx.actor, input)),
});
