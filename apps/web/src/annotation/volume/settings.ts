import { segmentIdSchema } from "@lamella/annotation";
import { z } from "zod";

/** Diameters, in the shortest edge of a voxel of mag 1. */
export const BRUSH_SIZES = { min: 1, small: 5, medium: 25, large: 100, max: 5000 };

/** How one person sees and paints one annotation's volume layers. It is saved for them alone, and takes no version. */
const settingsSchema = z.object({
  activeLayer: z.string().optional().catch(undefined),
  /** By layer id. */
  activeSegments: z.record(z.string(), segmentIdSchema).catch({}),
  /** By layer id, the segments that this person has shown (true) or hidden, whatever the list says. */
  shownSegments: z.record(z.string(), z.record(z.string().regex(/^\d+$/), z.boolean())).catch({}),
  brushSize: z.int().min(BRUSH_SIZES.min).max(BRUSH_SIZES.max).catch(BRUSH_SIZES.medium),
  /** Then paint goes only on empty voxels, and erasers take only the active segment. */
  onlyEmpty: z.boolean().catch(false),
  fillIn3d: z.boolean().catch(false),
  /** Whether a fill stays inside the smallest box around its start. */
  fillInBox: z.boolean().catch(true),
});
export type VolumeSettings = Readonly<z.infer<typeof settingsSchema>>;

export const readVolumeSettings = (saved: unknown): VolumeSettings =>
  settingsSchema.safeParse(saved).data ?? settingsSchema.parse({});

/** Just below what the server keeps of one view. */
const MAX_SAVED_CHARACTERS = 1_000_000;

/** Too long a list of hidden segments is left out, so that the other settings are still saved. */
export const settingsToSave = (settings: VolumeSettings): VolumeSettings =>
  JSON.stringify(settings).length > MAX_SAVED_CHARACTERS ? { ...settings, shownSegments: {} } : settings;
