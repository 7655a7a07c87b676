import {
  additionalCoordinatesSchema,
  idSchema,
  layerIdSchema,
  layerNameSchema,
  listOf,
  MAX_ACTIONS_PER_TRANSACTION,
  nameSchema,
  segmentIdSchema,
  textSchema,
  vec3Schema,
  volumeHeaderSchema,
} from "@lamella/annotation";
import { z } from "zod";

// WEBKNOSSOS's update actions, as its clients send them. An optional field may also be null.

const share = z.number().min(0).max(1);
const color = listOf(share, { min: 3, max: 4 });
const onLayer = z.object({ actionTracingId: z.string() });

const metadataEntry = z.object({
  key: nameSchema,
  stringValue: textSchema.nullish(),
  numberValue: z.number().nullish(),
  boolValue: z.boolean().nullish(),
  stringListValue: listOf(textSchema).nullish(),
});

const tree = onLayer.extend({
  id: idSchema,
  name: nameSchema,
  branchPoints: listOf(z.object({ nodeId: idSchema, timestamp: z.number() })),
  comments: listOf(z.object({ nodeId: idSchema, content: textSchema })),
  color: color.nullish(),
  groupId: z.int().nullish(),
  type: z.enum(["DEFAULT", "AGGLOMERATE"]).nullish(),
  metadata: listOf(metadataEntry).nullish(),
});

const node = onLayer.extend({
  treeId: idSchema,
  id: idSchema,
  position: vec3Schema,
  timestamp: z.number(),
  rotation: vec3Schema.nullish(),
  radius: z.number().nullish(),
  viewport: z.number().nullish(),
  resolution: z.number().nullish(),
  mag: z.number().nullish(),
  bitDepth: z.number().nullish(),
  interpolation: z.boolean().nullish(),
  additionalCoordinates: additionalCoordinatesSchema.nullish(),
});

const edge = onLayer.extend({ treeId: idSchema, source: idSchema, target: idSchema });

export interface NestedGroup {
  name: string;
  groupId: number;
  isExpanded?: boolean | null;
  children: NestedGroup[];
}

const MAX_GROUP_DEPTH = 100;

const groupsWithin = (depth: number): z.ZodType<NestedGroup[]> =>
  depth === 0
    ? listOf(z.never({ error: `Groups are nested more than ${MAX_GROUP_DEPTH} deep` }))
    : listOf(
        z.object({
          name: nameSchema,
          groupId: idSchema,
          isExpanded: z.boolean().nullish(),
          children: groupsWithin(depth - 1),
        }),
      );

const namedBox = z.object({
  id: idSchema,
  name: nameSchema.nullish(),
  isVisible: z.boolean().nullish(),
  color: color.nullish(),
  boundingBox: z.object({
    topLeft: z.tuple([z.int(), z.int(), z.int()]),
    width: idSchema,
    height: idSchema,
    depth: idSchema,
  }),
});

const camera = onLayer.extend({
  editPosition: vec3Schema,
  editRotation: vec3Schema,
  zoomLevel: z.number().positive(),
  editPositionAdditionalCoordinates: additionalCoordinatesSchema.nullish(),
});
const boxList = onLayer.extend({ boundingBoxes: listOf(namedBox) });
const boxVisibility = onLayer.extend({ boundingBoxId: idSchema.nullish(), isVisible: z.boolean() });

const int3 = z.tuple([z.int32(), z.int32(), z.int32()]).readonly();
const bucket = z.object({
  position: int3,
  mag: int3,
  cubeSize: z.literal(32, "A bucket's cubeSize is 32"),
  additionalCoordinates: additionalCoordinatesSchema.nullish(),
});

const segment = onLayer.extend({
  id: segmentIdSchema,
  anchorPosition: vec3Schema.nullish(),
  additionalCoordinates: additionalCoordinatesSchema.nullish(),
  name: nameSchema.nullish(),
  color: color.nullish(),
  groupId: z.int().nullish(),
  creationTime: z.number().nullish(),
  metadata: listOf(metadataEntry).nullish(),
});

const layerParameters = z.object({
  typ: z.enum(["Skeleton", "Volume"]),
  name: layerNameSchema.nullish(),
  fallbackLayerName: nameSchema.nullish(),
  autoFallbackLayer: z.boolean().nullish(),
  mappingName: nameSchema.nullish(),
  magRestrictions: z.object({ min: z.number().nullish(), max: z.number().nullish() }).nullish(),
  additionalAxes: volumeHeaderSchema.shape.additionalAxes.nullish(),
});

const MAX_BUCKETS_PER_READ = 1024;

export const bucketRequestsSchema = listOf(bucket.extend({ version: idSchema.nullish() }), {
  max: MAX_BUCKETS_PER_READ,
}).refine(
  (asked) => new Set(asked.map(({ version }) => version ?? null)).size <= 1,
  "All buckets must be of one version",
);

export const valueSchemas = {
  createTree: tree.extend({
    timestamp: z.number().nullish(),
    isVisible: z.boolean().nullish(),
    edgesAreVisible: z.boolean().nullish(),
  }),
  updateTree: tree.extend({ updatedId: idSchema.nullish() }),
  deleteTree: onLayer.extend({ id: idSchema }),
  mergeTree: onLayer.extend({ sourceId: idSchema, targetId: idSchema }),
  moveTreeComponent: onLayer.extend({ sourceId: idSchema, targetId: idSchema, nodeIds: listOf(idSchema) }),
  createNode: node,
  updateNode: node,
  deleteNode: onLayer.extend({ treeId: idSchema, nodeId: idSchema }),
  createEdge: edge,
  deleteEdge: edge,
  updateTreeGroups: onLayer.extend({ treeGroups: groupsWithin(MAX_GROUP_DEPTH) }),
  updateSkeletonTracing: camera.extend({ activeNode: idSchema.nullish() }),
  updateTreeVisibility: onLayer.extend({ treeId: idSchema, isVisible: z.boolean() }),
  updateTreeGroupVisibility: onLayer.extend({ treeGroupId: z.int().nullish(), isVisible: z.boolean() }),
  updateTreeEdgesVisibility: onLayer.extend({ treeId: idSchema, edgesAreVisible: z.boolean() }),
  updateUserBoundingBoxesInSkeletonTracing: boxList,
  updateUserBoundingBoxVisibilityInSkeletonTracing: boxVisibility,
  updateBucket: bucket.extend({ ...onLayer.shape, base64Data: z.base64() }),
  deleteSegmentData: onLayer.extend({ id: segmentIdSchema }),
  createSegment: segment,
  updateSegment: segment,
  deleteSegment: onLayer.extend({ id: segmentIdSchema }),
  updateSegmentGroups: onLayer.extend({ segmentGroups: groupsWithin(MAX_GROUP_DEPTH) }),
  updateVolumeTracing: camera.extend({ activeSegmentId: segmentIdSchema, largestSegmentId: segmentIdSchema.nullish() }),
  updateMappingName: onLayer.extend({ mappingName: nameSchema.nullish(), isEditable: z.boolean().nullish() }),
  updateUserBoundingBoxesInVolumeTracing: boxList,
  updateUserBoundingBoxVisibilityInVolumeTracing: boxVisibility,
  removeFallbackLayer: onLayer,
  importVolumeTracing: onLayer.extend({ largestSegmentId: segmentIdSchema.nullish() }),
  addSegmentIndex: onLayer,
  /** The server sets `tracingId`. */
  addLayerToAnnotation: z.object({ layerParameters, tracingId: layerIdSchema }),
  deleteLayerFromAnnotation: z.object({ tracingId: z.string() }),
  updateLayerMetadata: z.object({ tracingId: z.string(), layerName: layerNameSchema }),
  resetToBase: z.object({}),
  updateMetadataOfAnnotation: z.object({ description: textSchema.nullish(), name: nameSchema.nullish() }),
  updateTdCamera: z.object({}),
  revertToVersion: z.object({ sourceVersion: idSchema }),
};

/** An action as it is sent and listed, before it is checked. */
export interface LoggedAction {
  readonly name: string;
  readonly value: object;
}

export type UpdateName = keyof typeof valueSchemas;
export type ValueOf<Name extends UpdateName> = z.infer<(typeof valueSchemas)[Name]>;
export type Update = { [Name in UpdateName]: { name: Name; value: ValueOf<Name> } }[UpdateName];

export const groupsSchema = listOf(
  z
    .object({
      version: idSchema,
      transactionId: z.string().regex(/^[!-~]{1,150}$/),
      transactionGroupCount: z.int().min(1).max(10_000),
      transactionGroupIndex: idSchema,
      actions: listOf(z.object({ name: z.string(), value: z.looseObject({}).default({}) }), {
        max: MAX_ACTIONS_PER_TRANSACTION,
      }),
      info: textSchema.nullish(),
    })
    .refine(
      (group) => group.transactionGroupIndex < group.transactionGroupCount,
      "The group's index is not below the count",
    ),
);
export type UpdateGroup = z.infer<typeof groupsSchema>[number];
