import {
  ActionError,
  type HistoryFilter,
  type HistoryOverview,
  type NamedVersion,
  type VersionNote,
} from "@lamella/annotation";
import { initTRPC, TRPCError } from "@trpc/server";
import { z } from "zod";
import type { Grant } from "./grant";

const version = z.int().nonnegative();
const filterSchema = z.object({ authorId: z.string().optional(), layerId: z.string().optional() });
const rangeSchema = filterSchema.extend({
  oldest: version.optional(),
  newest: version,
  limit: z.int().min(1).max(1000),
});
const namedSchema = z.object({ version, name: z.string().trim().max(200) });

export interface HistoryService {
  /** Newest first. */
  versions(annotationId: string, range: z.infer<typeof rangeSchema>): Promise<VersionNote[]>;
  overview(annotationId: string, filter: HistoryFilter): Promise<HistoryOverview>;
  /** Newest first. */
  names(annotationId: string): Promise<NamedVersion[]>;
  /** An empty name removes it. */
  nameVersion(annotationId: string, named: NamedVersion): Promise<void>;
}

const trpc = initTRPC.context<{ service: HistoryService; grant: Grant | undefined }>().create();

const reader = trpc.procedure.use(({ ctx, next }) => {
  if (ctx.grant?.kind !== "annotation")
    throw new TRPCError({ code: "UNAUTHORIZED", message: "The grant is not valid" });
  return next({ ctx: { annotationId: ctx.grant.annotationId, access: ctx.grant.access } });
});

const editor = reader.use(async ({ ctx, next }) => {
  if (ctx.access !== "write") throw new TRPCError({ code: "FORBIDDEN", message: "You may not edit this annotation" });
  const result = await next();
  if (!result.ok && result.error.cause instanceof ActionError)
    throw new TRPCError({ code: "BAD_REQUEST", message: result.error.message });
  return result;
});

export const historyRouter = trpc.router({
  versions: reader.input(rangeSchema).query(({ ctx, input }) => ctx.service.versions(ctx.annotationId, input)),
  overview: reader.input(filterSchema).query(({ ctx, input }) => ctx.service.overview(ctx.annotationId, input)),
  names: reader.query(({ ctx }) => ctx.service.names(ctx.annotationId)),
  nameVersion: editor.input(namedSchema).mutation(({ ctx, input }) => ctx.service.nameVersion(ctx.annotationId, input)),
});
export type HistoryRouter = typeof historyRouter;
