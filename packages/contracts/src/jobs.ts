import { layerIdSchema } from "@lamella/annotation";
import { LENGTH_UNITS } from "@lamella/geometry";
import { z } from "zod";
import { recordId } from "./ids";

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

/** One version of an annotation's volume layer. */
const paintedLayerSchema = z.object({ annotationId: recordId, version: z.int().nonnegative(), layerId: layerIdSchema });
export type PaintedLayer = z.infer<typeof paintedLayerSchema>;

/** A job's own folder inside `datasets/`. */
export const jobFolderName = (jobId: string): string => `.job-${jobId}`;

/** What an export job leaves in that folder, and where the data-store serves it. */
export const EXPORT_FILE = "export.tif";
export const exportPath = (jobId: string): string => `/data/exports/${jobId}`;

const extent = z.int32().positive("A box has at least one voxel along each axis");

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
  /** Writes a box as a TIFF. `source` is the name of one of the dataset's layers, or a volume layer. */
  export: z.object({
    directory: z.string(),
    source: z.union([z.string().max(255), paintedLayerSchema]),
    /** In voxels of mag 1. */
    box: z.object({
      topLeft: z.tuple([z.int32(), z.int32(), z.int32()]).readonly(),
      size: z.tuple([extent, extent, extent]).readonly(),
    }),
    mag: z.tuple([length, length, length]).readonly(),
    at: z.record(z.string(), z.int()).optional(),
  }),
  /** Adds a volume layer to its dataset, under the name `layer`. */
  bake: z.object({ source: paintedLayerSchema, layer: layerNameSchema }),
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
