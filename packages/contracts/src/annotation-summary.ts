import { statisticsSchema } from "@lamella/annotation";
import { z } from "zod";
import { recordId } from "./ids";

const layer = z.object({ id: z.string(), name: z.string() });

/** The catalog's copy of what lists show. Summaries may arrive twice or late: keep the highest version. */
export const annotationSummarySchema = z.object({
  annotationId: recordId,
  version: z.int(),
  /** Epoch milliseconds. */
  modified: z.number(),
  name: z.string(),
  description: z.string(),
  layers: z.array(
    z.discriminatedUnion("type", [
      layer.extend({ type: z.literal("Skeleton"), statistics: statisticsSchema }),
      layer.extend({ type: z.literal("Volume"), statistics: z.object({ segmentCount: z.int() }) }),
    ]),
  ),
});
export type AnnotationSummary = z.infer<typeof annotationSummarySchema>;
