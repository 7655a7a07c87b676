import type { TransformStep, Vec3 } from "@lamella/geometry";
import * as z from "zod";

const points = z.array(z.tuple([z.number(), z.number(), z.number()]).readonly());

const STEPS = {
  affine: z.looseObject({ type: z.literal("affine"), matrix: z.array(z.array(z.number()).length(4)).length(4) }),
  thin_plate_spline: z.looseObject({
    type: z.literal("thin_plate_spline"),
    correspondences: z.looseObject({ source: points, target: points }),
  }),
};

const SHAPES = {
  affine: "An affine's matrix is four rows of four numbers",
  thin_plate_spline: "A spline's correspondences are a source and a target list of [x, y, z]",
};

export type StoredTransformation = z.infer<(typeof STEPS)[keyof typeof STEPS]>;

/** Reads a layer's `coordinateTransformations`. Throws if they have another shape. */
export function readTransformations(stored: unknown = []): StoredTransformation[] {
  if (!Array.isArray(stored)) throw new Error("coordinateTransformations is not a list");
  return stored.map((step: { type?: unknown } | null) => {
    const type = step?.type;
    if (type !== "affine" && type !== "thin_plate_spline")
      throw new Error(`The type ${JSON.stringify(type)} is unknown. The types are "affine" and "thin_plate_spline"`);
    const { data } = STEPS[type].safeParse(step);
    if (!data) throw new Error(SHAPES[type]);
    return data;
  });
}

export function stepOfStored(stored: StoredTransformation, voxelSize: Vec3): TransformStep {
  if (stored.type === "affine") return { type: "affine", matrix: stored.matrix.flat() };
  const { source, target } = stored.correspondences;
  return { type: "thinPlateSpline", source, target, voxelSize };
}

export function storedOfStep(step: TransformStep): StoredTransformation {
  if (step.type === "affine")
    return { type: "affine", matrix: [...[0, 4, 8].map((at) => step.matrix.slice(at, at + 4)), [0, 0, 0, 1]] };
  return { type: "thin_plate_spline", correspondences: { source: [...step.source], target: [...step.target] } };
}
