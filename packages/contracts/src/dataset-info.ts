import { DTYPES, LENGTH_UNITS } from "@lamella/geometry";
import { stepsSchema } from "@lamella/scene";
import { z } from "zod";
import { recordId } from "./ids";

const vec3 = z.tuple([z.number(), z.number(), z.number()]).readonly();

const viewConfiguration = z.object({
  /** Red, green and blue, from 0 to 255. */
  color: vec3.optional(),
  /** From 0 to 100. */
  alpha: z.number().optional(),
  intensityRange: z.tuple([z.number(), z.number()]).readonly().optional(),
  /** The ends of the histogram. */
  min: z.number().optional(),
  max: z.number().optional(),
  isDisabled: z.boolean().optional(),
  isInverted: z.boolean().optional(),
});

export const layerInfoSchema = z.object({
  name: z.string(),
  category: z.enum(["color", "segmentation"]),
  dtype: z.enum(DTYPES),
  channels: z.int().positive(),
  /** In voxels of mag 1. */
  boundingBox: z.object({ topLeft: vec3, size: vec3 }),
  /** Finest first. */
  mags: z.array(vec3),
  /** Axes beyond x, y, z and the channel. The upper bound is not included. */
  additionalAxes: z.array(z.object({ name: z.string(), bounds: z.tuple([z.int(), z.int()]).readonly() })).optional(),
  /** To the dataset's common space. */
  transform: stepsSchema.optional(),
  /** Why the transform in its files cannot be used, so that it is shown as it is stored. */
  transformFault: z.string().optional(),
  dataFormat: z.string(),
  /** In decimal digits. */
  largestSegmentId: z.string().optional(),
  defaultViewConfiguration: viewConfiguration
    /** `channels` is for a layer whose channels are shown one by one. */
    .extend({ channels: z.array(viewConfiguration).optional() })
    .optional(),
});

/** What a dataset's files say about it. */
export const datasetPropertiesSchema = z.object({
  /** The size of a voxel of mag 1, in `unit`. */
  voxelSize: vec3,
  unit: z.enum(LENGTH_UNITS),
  layers: z.array(layerInfoSchema),
  defaultViewConfiguration: z.object({ position: vec3.optional(), zoom: z.number().optional() }).optional(),
});

export const datasetInfoSchema = datasetPropertiesSchema.extend({
  id: recordId,
  name: z.string(),
  description: z.string(),
});

export type LayerInfo = z.infer<typeof layerInfoSchema>;
export type DatasetProperties = z.infer<typeof datasetPropertiesSchema>;
export type DatasetInfo = z.infer<typeof datasetInfoSchema>;

export const folderReportSchema = z.union([
  z.object({ directory: z.string(), description: z.string(), properties: datasetPropertiesSchema }),
  z.object({ directory: z.string(), reason: z.string() }),
]);

/** What the data-store tells the web app about `datasets/`: the names of all its folders, and those that changed. */
export const inventorySchema = z.object({ directories: z.array(z.string()), changed: z.array(folderReportSchema) });

export type FolderReport = z.infer<typeof folderReportSchema>;
export type Inventory = z.infer<typeof inventorySchema>;

/** Takes an `Inventory` by PUT, with a service grant. */
export const INVENTORY_PATH = "/api/internal/inventory";

/** The data-store takes this by PUT, with a service grant, and answers with the folder's report. */
export const TRANSFORMS_PATH = "/data/transforms";
export const transformsRequestSchema = z.object({
  directory: z.string(),
  layers: z.array(z.object({ name: z.string(), transform: stepsSchema })),
});
