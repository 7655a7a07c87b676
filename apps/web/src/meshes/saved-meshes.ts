import { vec3Schema } from "@lamella/scene";
import { z } from "zod";
import type { MeshWish } from "./loaded-mesh";

const wishSchema = z.object({
  layer: z.string(),
  id: z
    .string()
    .regex(/^-?\d{1,20}$/)
    .transform(BigInt),
  seed: vec3Schema.optional(),
  mag: vec3Schema.optional(),
  visible: z.boolean(),
  translucent: z.boolean(),
});

export const meshesToSave = (wishes: readonly MeshWish[]): unknown =>
  wishes.map(({ layer, id, seed, mag, visible, translucent }) => ({
    layer,
    id: `${id}`,
    seed,
    mag,
    visible,
    translucent,
  }));

/** An entry that no longer fits is left out by itself. */
export const savedMeshes = (saved: unknown): MeshWish[] =>
  Array.isArray(saved) ? saved.flatMap((entry) => wishSchema.safeParse(entry).data ?? []) : [];
