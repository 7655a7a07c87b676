import { z } from "zod";
import { listOf } from "./list-schema";

const MAX_NAME_LENGTH = 4096;
export const MAX_TEXT_LENGTH = 100_000;

/** The id of a node, tree, group or box. */
export const idSchema = z.int().nonnegative();
export const nameSchema = z.string().max(MAX_NAME_LENGTH);
export const textSchema = z.string().max(MAX_TEXT_LENGTH);
export const vec3Schema = z.tuple([z.number(), z.number(), z.number()]).readonly();

const share = z.number().min(0).max(1);
/** Red, green and blue, each from 0 to 1. */
export const colorSchema = z.tuple([share, share, share]).readonly();
export type Color = z.infer<typeof colorSchema>;

export const metadataEntrySchema = z.object({
  key: nameSchema,
  value: z.union([textSchema, z.number(), z.boolean(), listOf(textSchema)]),
});
export const metadataSchema = listOf(metadataEntrySchema);
export type Metadata = z.infer<typeof metadataSchema>;

export const axisNameSchema = z.string().regex(/^[\p{L}\p{N}_.-]{1,64}$/u);

/** Where something lies along the axes beyond x, y and z. */
export const additionalCoordinatesSchema = listOf(z.object({ name: axisNameSchema, value: z.number() }), { max: 16 });
export type AdditionalCoordinates = z.infer<typeof additionalCoordinatesSchema>;

export const nodeSchema = z.object({
  id: idSchema,
  /** In finest-mag voxels of the untransformed layer. */
  position: vec3Schema,
  radius: z.number(),
  /** In degrees. This and the next four record the view in which the node was placed. */
  rotation: vec3Schema,
  /** 0 XY, 1 YZ, 2 XZ, 3 3D, 4 any other plane. */
  viewport: z.number(),
  /** The index of the mag, 0 being the finest. */
  mag: z.number(),
  bitDepth: z.number(),
  interpolation: z.boolean(),
  /** Epoch milliseconds. */
  time: z.number(),
  additionalCoordinates: additionalCoordinatesSchema,
});
export type SkeletonNode = z.infer<typeof nodeSchema>;

/** The ids of two nodes of one tree. The order is kept, but carries no meaning. */
export const edgeSchema = z.tuple([idSchema, idSchema]).readonly();
export type Edge = z.infer<typeof edgeSchema>;

export const treeSchema = z.object({
  id: idSchema,
  name: nameSchema,
  color: colorSchema,
  groupId: idSchema.nullable(),
  /** How a person first sees the tree. What they hide or show afterwards belongs to their own view. */
  visible: z.boolean(),
  edgesVisible: z.boolean(),
  type: z.enum(["DEFAULT", "AGGLOMERATE"]),
  metadata: metadataSchema,
});
export type Tree = z.infer<typeof treeSchema>;

export const groupSchema = z.object({
  id: idSchema,
  name: nameSchema,
  parentId: idSchema.nullable(),
  expanded: z.boolean(),
});
export type Group = z.infer<typeof groupSchema>;

export const boxSchema = z.object({
  topLeft: z.tuple([z.int(), z.int(), z.int()]).readonly(),
  size: z.tuple([idSchema, idSchema, idSchema]).readonly(),
});

export const namedBoxSchema = boxSchema.extend({
  id: idSchema,
  name: nameSchema,
  color: colorSchema,
  visible: z.boolean(),
});
export type NamedBox = z.infer<typeof namedBoxSchema>;

/** Where someone who has no view of their own starts. */
export const startViewSchema = z.object({
  position: vec3Schema.nullable(),
  rotation: vec3Schema,
  /** Finest voxels per screen pixel. */
  zoom: z.number().positive().nullable(),
  activeNode: idSchema.nullable(),
  additionalCoordinates: additionalCoordinatesSchema,
});
export type StartView = z.infer<typeof startViewSchema>;

export const propertiesSchema = z.object({ name: nameSchema, description: textSchema, startView: startViewSchema });
export type Properties = z.infer<typeof propertiesSchema>;

export const statisticsSchema = z.object({
  treeCount: z.int(),
  nodeCount: z.int(),
  edgeCount: z.int(),
  branchPointCount: z.int(),
});
export type SkeletonStatistics = z.infer<typeof statisticsSchema>;
