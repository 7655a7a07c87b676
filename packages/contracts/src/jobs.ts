import { LENGTH_UNITS } from "@lamella/geometry";
import { z } from "zod";

const length = z.number().positive();

export const voxelSizeSchema = z.object({ factor: z.tuple([length, length, length]), unit: z.enum(LENGTH_UNITS) });

/** It becomes a folder's name, on any file system. */
export const datasetNameSchema = z
  .string()
  .trim()
  .normalize()
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N} _.,+()-]*(?<!\.)$/u,
    "A dataset's name starts with a letter or digit, may also hold spaces and _ . , + ( ) - and ends in no dot.",
  )
  .refine((name) => name !== "lost+found", "File systems keep this name for themselves.")
  .refine((name) => new TextEncoder().encode(name).length <= 120, "A dataset's name has at most 120 bytes.");

export const layerNameSchema = z
  .string()
  .trim()
  .regex(
    /^[\w$@-][\w$@.-]{0,79}(?<!\.json)$/,
    "A layer's name has up to 80 letters, digits and _ $ @ - . with no dot first.",
  );

/** What a waiting job asks for. The answer becomes its argument of that name. */
export const jobAnswerSchema = z.object({ voxelSize: voxelSizeSchema });
export type JobQuestion = keyof z.infer<typeof jobAnswerSchema>;

/** The arguments of each kind of job. They are stored, so a kind only ever gains optional ones. */
export const JOB_ARGUMENTS = {
  /** Makes a dataset or a layer of the upload that has the job's id. */
  upload: z.object({
    layer: layerNameSchema,
    category: z.enum(["color", "segmentation"]),
    voxelSize: voxelSizeSchema.optional(),
  }),
  /** Makes a dataset that points at remote data. */
  link: z.object({
    url: z
      .string()
      .trim()
      .max(4096)
      .refine((url) => !/:\/\/[^/]*@/.test(url), "A URL must not hold a password, which others would see."),
    voxelSize: voxelSizeSchema.optional(),
  }),
  /** Precomputes the meshes and the segment index of a layer. */
  mesh: z.object({ layer: z.string().max(255), mag: z.tuple([length, length, length]).readonly().optional() }),
};

export type JobKind = keyof typeof JOB_ARGUMENTS;
export type JobArguments<Kind extends JobKind> = z.infer<(typeof JOB_ARGUMENTS)[Kind]>;

export const jobProgressSchema = z.object({
  /** Such as "Converting". */
  stage: z.string(),
  /** Of this stage, from 0 to 1. */
  share: z.number(),
  remainingSec: z.number().optional(),
});
export type JobProgress = z.infer<typeof jobProgressSchema>;
