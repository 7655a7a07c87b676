import { z } from "zod";
import type { Annotation } from "../model/annotation";
import { refuse } from "../model/errors";
import { listOf } from "../model/list-schema";
import { groupSchema, idSchema } from "../model/values";
import { requireFittingId } from "../model/volume-layers";
import { layerIdSchema, type Segment, segmentIdSchema, segmentSchema } from "../model/volume-values";
import { counted, type Definitions, overwritten, quoted } from "./definition";

const onLayer = z.object({ layerId: layerIdSchema });

export const segmentActionSchemas = [
  /** Skips those that are listed, so that two people can pick the same segment. */
  onLayer.extend({ type: z.literal("addSegments"), segments: listOf(segmentSchema) }),
  onLayer.extend({
    type: z.literal("updateSegment"),
    id: segmentIdSchema,
    changes: segmentSchema.omit({ id: true }).partial(),
  }),
  /** From the list; their voxels stay. Skips those that are not listed. */
  onLayer.extend({ type: z.literal("removeSegments"), ids: listOf(segmentIdSchema) }),
  onLayer.extend({ type: z.literal("setSegmentGroup"), group: groupSchema }),
  /** The group must be empty. */
  onLayer.extend({ type: z.literal("removeSegmentGroup"), id: idSchema }),
] as const;

export type SegmentAction = z.infer<(typeof segmentActionSchemas)[number]>;

const segmentKey = (layerId: string, id: string): string => `segment ${id} of the layer ${layerId}`;
const groupKey = (layerId: string, id: number): string => `segment group ${id} of the layer ${layerId}`;

const segmentOf = ({ volumes }: Annotation, layerId: string, id: string): Segment =>
  volumes.layer(layerId).segments.get(id) ?? refuse(`Segment ${id} is not in the list`);

const some = (ids: readonly string[]): string =>
  ids.length === 1 ? `segment ${ids[0]}` : counted(ids.length, "segment");

export const segmentDefinitions: Definitions<SegmentAction> = {
  addSegments: {
    apply({ volumes }, { layerId, segments }) {
      const layer = volumes.layer(layerId);
      for (const { id, groupId } of segments) {
        if (id === "0") refuse("0 is the background, and cannot be a segment");
        requireFittingId(layer, BigInt(id));
        if (groupId !== null && !layer.groups.get(groupId)) refuse(`Group ${groupId} does not exist`);
      }
      const ids: string[] = [];
      for (const segment of segments) {
        if (layer.segments.has(segment.id)) continue;
        volumes.setSegment(layerId, segment);
        ids.push(segment.id);
      }
      return ids.length > 0 ? [{ type: "removeSegments", layerId, ids }] : [];
    },
    describe: (_, { segments }) => ({
      text: `Listed ${some(segments.map(({ id }) => id))}`,
      weight: 3,
      position: segments[0]?.position ?? undefined,
    }),
    touches({ volumes }, { layerId, segments }) {
      const listed = volumes.layer(layerId).segments;
      return segments.flatMap(({ id }) => (listed.has(id) ? [] : segmentKey(layerId, id)));
    },
  },
  updateSegment: {
    apply(annotation, { layerId, id, changes }) {
      const segment = segmentOf(annotation, layerId, id);
      annotation.volumes.setSegment(layerId, { ...segment, ...changes });
      return [{ type: "updateSegment", layerId, id, changes: overwritten(segment, changes) }];
    },
    describe: (annotation, { layerId, id, changes: { name, color } }) => ({
      text: name ? `Named segment ${id} ${quoted(name)}` : `Changed ${color ? "the colour of " : ""}segment ${id}`,
      weight: 2,
      position: segmentOf(annotation, layerId, id).position ?? undefined,
    }),
    touches: (_, { layerId, id }) => [segmentKey(layerId, id)],
  },
  removeSegments: {
    apply({ volumes }, { layerId, ids }) {
      const listed = volumes.layer(layerId).segments;
      const segments = [...new Set(ids)].flatMap((id) => listed.get(id) ?? []);
      for (const { id } of segments) volumes.removeSegment(layerId, id);
      return segments.length > 0 ? [{ type: "addSegments", layerId, segments }] : [];
    },
    describe: (_, { ids }) => ({ text: `Took ${some(ids)} off the list`, weight: 4 }),
    touches: (_, { layerId, ids }) => ids.map((id) => segmentKey(layerId, id)),
  },
  setSegmentGroup: {
    apply({ volumes }, { layerId, group }) {
      const { groups } = volumes.layer(layerId);
      const before = groups.get(group.id);
      groups.set(group);
      return [
        before
          ? { type: "setSegmentGroup", layerId, group: before }
          : { type: "removeSegmentGroup", layerId, id: group.id },
      ];
    },
    describe: ({ volumes }, { layerId, group }) => ({
      text: `${volumes.layer(layerId).groups.get(group.id) ? "Changed" : "Created"} the group ${quoted(group.name)}`,
      weight: 3,
    }),
    touches: (_, { layerId, group }) => [groupKey(layerId, group.id)],
  },
  removeSegmentGroup: {
    apply({ volumes }, { layerId, id }) {
      const { groups } = volumes.layer(layerId);
      const group = groups.get(id) ?? refuse(`Group ${id} does not exist`);
      groups.remove(id);
      return [{ type: "setSegmentGroup", layerId, group }];
    },
    describe: ({ volumes }, { layerId, id }) => ({
      text: `Deleted the group ${quoted(volumes.layer(layerId).groups.get(id)?.name ?? "")}`,
      weight: 3,
    }),
    touches: (_, { layerId, id }) => [groupKey(layerId, id)],
  },
};
