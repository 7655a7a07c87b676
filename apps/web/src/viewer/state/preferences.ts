import { z } from "zod";

export const PREFERENCES_KEY = "viewer";

export const MOVE_SPEEDS = { min: 2, max: 200 };

/** A saved field that no longer fits falls back by itself, and the others stay. */
const preferencesSchema = z.object({
  /** Slices per second while a key is held. */
  moveSpeed: z.number().min(MOVE_SPEEDS.min).max(MOVE_SPEEDS.max).catch(20),
  /** Whether "forward" follows the way the tracing last went. */
  followTracing: z.boolean().catch(false),
  leftSidebar: z.boolean().catch(true),
  rightSidebar: z.boolean().catch(true),
});

export type Preferences = Readonly<z.infer<typeof preferencesSchema>>;

export const readPreferences = (saved: unknown): Preferences =>
  preferencesSchema.safeParse(saved).data ?? preferencesSchema.parse({});
