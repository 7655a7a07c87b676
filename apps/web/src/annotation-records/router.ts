import { Annotation } from "@lamella/annotation";
import { getAnnotation, getReadyDataset, listAnnotations, siblingAnnotations, signInFirst } from "@lamella/catalog";
import { recordId } from "@lamella/contracts";
import { floor } from "@lamella/geometry";
import { z } from "zod";
import { router, userProcedure, visitorProcedure } from "../api/procedures";
import { listInput } from "../lists/list-input";
import { annotationGrant, annotationInfo } from "./annotation-info";
import { importAnnotation } from "./import";
import { MAX_MERGED, mergeAnnotations, mergeIdsSchema, visibilitiesOf } from "./merge";
import { createAnnotation, duplicateAnnotation } from "./tracing-store";

const coordinate = z
  .number()
  .min(-(2 ** 31))
  .max(2 ** 31 - 1);

const shownSchema = z.object({ show: z.enum(["mine", "shared", "archived"]).optional() }).prefault({});

const annotationProcedure = userProcedure
  .input(z.object({ id: recordId }))
  .use(async ({ ctx, input, next }) =>
    next({ ctx: { record: await getAnnotation(ctx.catalog, ctx.actor, input.id) } }),
  );

export const annotationsRouter = router({
  /** By default the user's own that are not archived. */
  list: userProcedure
    .input(listInput(["modified", "name", "dataset"], true).and(shownSchema))
    .query(async ({ ctx, input }) => {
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

  /** With `userId`, only for that user: a page whose user has signed out must not go on as a guest, and lose its edits. */
  grant: visitorProcedure
    .input(z.object({ id: recordId, userId: recordId.optional() }))
    .query(async ({ ctx, input }) => {
      if (input.userId && input.userId !== ctx.visitor.id) throw signInFirst();
      return annotationGrant(await getAnnotation(ctx.catalog, ctx.visitor, input.id), ctx.visitor, ctx.config.secret);
    }),

  /** `position`, in voxels, is where the annotation opens. `sourceIds` are those whose content it is going to get. */
  create: userProcedure
    .input(
      z.object({
        datasetId: recordId,
        position: z.tuple([coordinate, coordinate, coordinate]).readonly().optional(),
        sourceIds: z.array(recordId).max(MAX_MERGED).readonly().default([]),
      }),
    )
    .mutation(async ({ ctx, input }) => {
      const dataset = await getReadyDataset(ctx.catalog, ctx.actor, input.datasetId);
      const annotation = new Annotation();
      const position = input.position ? floor(input.position) : null;
      annotation.properties.startView = { ...annotation.properties.startView, position };
      const sources = await visibilitiesOf(ctx, ctx.actor, input.sourceIds);
      return { id: await createAnnotation(ctx, ctx.actor, dataset.id, annotation, sources) };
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
