import { DTYPES, type Dtype, dtypeBytes, IDENTITY, isFloatDtype, transformOf } from "@lamella/geometry";
import { z } from "zod";

export const vec3Schema = z.tuple([z.number(), z.number(), z.number()]).readonly();
const fraction = z.number().min(0).max(1);

const sourceSchema = z
  .object({
    /** Says where the voxels are. Only the viewer's bucket loader reads it. */
    url: z.string(),
    dtype: z.enum(DTYPES),
    /** The one channel that is shown, or all three of an 8-bit colour image. */
    channel: z.union([z.int().nonnegative(), z.literal("rgb")]),
    boundingBox: z.object({ topLeft: vec3Schema, size: vec3Schema }).readonly(),
    /** Finest first. */
    mags: z.array(vec3Schema).min(1).readonly(),
    /** Axes beyond x, y and z, each with the position on show. The upper bound is not included. */
    additionalAxes: z
      .array(z.object({ name: z.string(), bounds: z.tuple([z.int(), z.int()]).readonly(), value: z.int() }).readonly())
      .readonly()
      .optional(),
  })
  .readonly();

const landmarks = z.array(vec3Schema).readonly();

/** Applied first to last. Only their shape is checked, since fitting a spline is slow. */
export const stepsSchema = z
  .array(
    z.discriminatedUnion("type", [
      z.object({ type: z.literal("affine"), matrix: z.array(z.number()).length(IDENTITY.length).readonly() }),
      z.object({ type: z.literal("thinPlateSpline"), source: landmarks, target: landmarks, voxelSize: vec3Schema }),
    ]),
  )
  .readonly();

const transformSchema = stepsSchema.superRefine((steps, context) => {
  try {
    transformOf(steps);
  } catch (error) {
    context.addIssue({ code: "custom", message: (error as Error).message });
  }
});

const shaderSchema = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("intensity"),
    /** Red, green and blue of the brightest value, each from 0 to 1. */
    color: z.tuple([fraction, fraction, fraction]).readonly(),
    /** The brightness, from 0 to 1, is raised to this power. */
    gamma: z.number().positive(),
    inverted: z.boolean(),
  }),
  /** One colour per id; 0 is clear. */
  z.object({ type: z.literal("segments") }),
]);

/** How a layer looks: the part of it that each user sets for themselves. */
export const layerDisplaySchema = z.object({
  visible: z.boolean(),
  opacity: fraction,
  /** Whether the layer adds its light to those below, or covers them. */
  blend: z.enum(["add", "cover"]),
  /** The values that an intensity shader shows darkest and brightest. */
  range: z
    .tuple([z.number(), z.number()])
    .refine(([low, high]) => low < high, "The range must start below its end")
    .readonly(),
  shader: shaderSchema,
});

export const layerSchema = layerDisplaySchema.extend({
  name: z.string().min(1),
  /** What people call it, if not its name. */
  label: z.string().optional(),
  source: sourceSchema,
  /** From the layer's voxels to the dataset's common space. */
  transform: transformSchema,
});

export type LayerSource = z.infer<typeof sourceSchema>;
export type LayerShader = z.infer<typeof shaderSchema>;
export type LayerDisplay = Readonly<z.infer<typeof layerDisplaySchema>>;
export type SceneLayer = Readonly<z.infer<typeof layerSchema>>;

export const labelOf = (layer: SceneLayer): string => layer.label ?? layer.name;

/** All that an integer type can hold; 0 to 1 for floats. */
function rangeOfType(dtype: Dtype): readonly [number, number] {
  if (isFloatDtype(dtype)) return [0, 1];
  const values = 256 ** dtypeBytes(dtype);
  return dtype.startsWith("u") ? [0, values - 1] : [-values / 2, values / 2 - 1];
}

/** An untransformed layer that looks as it would in WEBKNOSSOS before anyone has set anything. */
export function createLayer(name: string, category: "color" | "segmentation", source: LayerSource): SceneLayer {
  const shared = { name, source, transform: [], visible: true, range: rangeOfType(source.dtype) };
  return category === "segmentation"
    ? { ...shared, opacity: 0.2, blend: "cover", shader: { type: "segments" } }
    : {
        ...shared,
        opacity: 1,
        blend: "add",
        shader: { type: "intensity", color: [1, 1, 1], gamma: 1, inverted: false },
      };
}
