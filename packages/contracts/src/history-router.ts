import type { VersionNote } from "@lamella/annotation";
import { initTRPC, TRPCError } from "@trpc/server";
import { z } from "zod";
import type { Grant } from "./grant";

const rangeSchema = z.object({ newest: z.int().nonnegative(), limit: z.int().min(1).max(1000) });

export interface HistoryService {
  /** Newest first. */
  versions(annotationId: string, range: z.infer<typeof rangeSchema>): Promise<VersionNote[]>;
}

const trpc = initTRPC.context<{ service: HistoryService; grant: Grant | undefined }>().create();

const reader = trpc.procedure.use(({ ctx, next }) => {
  if (ctx.grant?.kind !== "annotation")
    throw new TRPCError({ code: "UNAUTHORIZED", message: "The grant is not valid" });
  return next({ ctx: { annotationId: ctx.grant.annotationId } });
});

export const historyRouter = trpc.router({
  versions: reader.input(rangeSchema).query(({ ctx, input }) => ctx.service.versions(ctx.annotationId, input)),
});
export type HistoryRouter = typeof historyRouter;
