import { statisticsSchema } from "@lamella/annotation";
import { z } from "zod";
import { recordId } from "./ids";

/** The catalog's copy of what lists show. Summaries may arrive twice or late: keep the highest version. */
export const annotationSummarySchema = z.object({
  annotationId: recordId,
  version: z.int(),
  /** Epoch milliseconds. */
  modified: z.number(),
  name: z.string(),
  description: z.string(),
  layers: z.array(
    z.object({ id: z.string(), name: z.string(), type: z.literal("Skeleton"), statistics: statisticsSchema }),
  ),
});
export type AnnotationSummary = z.infer<typeof annotationSummarySchema>;
