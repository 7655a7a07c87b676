import { initTRPC, TRPCError } from "@trpc/server";
import { z } from "zod";
import { type AnnotationSummary, annotationSummarySchema } from "./annotation-summary";
import type { DatasetInfo } from "./dataset-info";
import type { Grant } from "./grant";
import { recordId } from "./ids";

/** Where the web app serves `annotationCatalogRouter`. */
export const WEB_INTERNAL_PATH = "/api/internal/trpc";

const tokenRequestSchema = z.object({ token: z.string(), annotationId: recordId });

const annotationSchema = z.object({ annotationId: recordId });
const duplicateSchema = z.object({ token: z.string(), sourceId: recordId, summary: annotationSummarySchema });

/** A signed annotation grant, or why there is none. */
export type TokenAnswer = { grant: string } | { refused: "unknown token" | "unknown annotation" };

/** What the tracing-store asks of the web app. */
export interface AnnotationCatalogService {
  /** Does nothing for an annotation that has no record. */
  storeSummary(summary: AnnotationSummary): Promise<void>;
  /** An annotation that the token's user may not read is unknown. */
  grantForToken(request: z.infer<typeof tokenRequestSchema>): Promise<TokenAnswer>;
  /** An annotation's dataset, and its folder inside `datasets/`. */
  datasetOf(request: z.infer<typeof annotationSchema>): Promise<{ dataset: DatasetInfo; directory: string }>;
  /** Lists a duplicate that the tracing-store has made, as the token's user's. */
  recordDuplicate(request: z.infer<typeof duplicateSchema>): Promise<void>;
}

/** `grant` is the verified content of the request's `GRANT_HEADER`. */
const trpc = initTRPC.context<{ service: AnnotationCatalogService; grant: Grant | undefined }>().create();

const serviceOnly = trpc.procedure.use(({ ctx, next }) => {
  if (ctx.grant?.kind !== "service")
    throw new TRPCError({ code: "UNAUTHORIZED", message: "Only for Lamella's services" });
  return next();
});

export const annotationCatalogRouter = trpc.router({
  storeSummary: serviceOnly
    .input(annotationSummarySchema)
    .mutation(({ ctx, input }) => ctx.service.storeSummary(input)),
  grantForToken: serviceOnly.input(tokenRequestSchema).mutation(({ ctx, input }) => ctx.service.grantForToken(input)),
  datasetOf: serviceOnly.input(annotationSchema).mutation(({ ctx, input }) => ctx.service.datasetOf(input)),
  recordDuplicate: serviceOnly.input(duplicateSchema).mutation(({ ctx, input }) => ctx.service.recordDuplicate(input)),
});
export type AnnotationCatalogRouter = typeof annotationCatalogRouter;
