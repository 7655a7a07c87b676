import { DEFAULT_SKELETON_VIEW } from "@lamella/viewer";
import { z } from "zod";

/** How one person sees one annotation's skeleton. It is saved for them alone, and takes no version. */
const settingsSchema = z.object({
  activeNode: z.int().optional().catch(undefined),
  /** Trees that this person has shown or hidden against their stored visibility. */
  flippedTrees: z.array(z.int()).readonly().catch([]),
  nodeSize: z.number().min(2).max(20).catch(DEFAULT_SKELETON_VIEW.nodeSize),
  clippingDistance: z.number().positive().catch(DEFAULT_SKELETON_VIEW.clippingDistance),
  centerOnNewNode: z.boolean().catch(true),
});
export type SkeletonSettings = Readonly<z.infer<typeof settingsSchema>>;

export const readSettings = (saved: unknown): SkeletonSettings =>
  settingsSchema.parse(typeof saved === "object" && saved !== null ? saved : {});
