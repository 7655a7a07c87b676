import { z } from "zod";
import type { Annotation } from "../model/annotation";
import { refuse } from "../model/errors";
import { headerOf } from "../model/volume-layers";
import { layerIdSchema, layerNameSchema, segmentIdSchema, volumeHeaderSchema } from "../model/volume-values";
import { type Definitions, overwritten, quoted } from "./definition";

const MAX_VOLUME_LAYERS = 1000;

const changesSchema = volumeHeaderSchema
  .pick({ name: true, fallbackLayer: true, largestSegmentId: true, mappingName: true })
  .extend({ startSegmentId: segmentIdSchema.nullable() })
  .partial();

export const layerActionSchemas = [
  /** With the id of a deleted layer, it has that layer's voxels again. */
  z.object({ type: z.literal("addVolumeLayer"), layer: volumeHeaderSchema }),
  /** With its segment list. */
  z.object({ type: z.literal("removeVolumeLayer"), layerId: layerIdSchema }),
  z.object({
    type: z.literal("updateVolumeLayer"),
    layerId: layerIdSchema,
    changes: changesSchema,
  }),
  /** Erases a segment from the fallback layer, or brings it back, without naming one of its voxels. */
  z.object({ type: z.literal("setFallbackErased"), layerId: layerIdSchema, id: segmentIdSchema, erased: z.boolean() }),
  z.object({ type: z.literal("renameSkeletonLayer"), name: layerNameSchema }),
] as const;

export type LayerAction = z.infer<(typeof layerActionSchemas)[number]>;

export const layerKey = (id: string): string => `the layer ${id}`;
export const layerLabel = ({ volumes }: Annotation, id: string): string => quoted(volumes.layer(id).name);

function requireFreeName({ volumes, skeletonLayer }: Annotation, id: string, name: string): void {
  if ([skeletonLayer, ...volumes.list()].some((layer) => layer.name === name && layer.id !== id))
    refuse(`There is a layer named ${quoted(name)} already`);
}

export const layerDefinitions: Definitions<LayerAction> = {
  addVolumeLayer: {
    apply(annotation, { layer }) {
      const { volumes, skeletonLayer } = annotation;
      if (volumes.get(layer.id) || layer.id === skeletonLayer.id) refuse(`The layer ${layer.id} exists already`);
      if (volumes.size >= MAX_VOLUME_LAYERS) refuse(`An annotation has at most ${MAX_VOLUME_LAYERS} volume layers`);
      requireFreeName(annotation, layer.id, layer.name);
      volumes.set(layer);
      return [{ type: "removeVolumeLayer", layerId: layer.id }];
    },
    describe: (_, { layer }) => ({ text: `Added the layer ${quoted(layer.name)}`, weight: 10 }),
    touches: (_, { layer }) => [layerKey(layer.id)],
  },
  removeVolumeLayer: {
    apply({ volumes }, { layerId }) {
      const layer = volumes.layer(layerId);
      const segments = [...layer.segments.values()];
      volumes.remove(layerId);
      return [
        { type: "addVolumeLayer", layer: headerOf(layer) },
        ...layer.groups.list().map((group) => ({ type: "setSegmentGroup" as const, layerId, group })),
        { type: "addSegments", layerId, segments },
      ];
    },
    describe: (annotation, { layerId }) => ({
      text: `Deleted the layer ${layerLabel(annotation, layerId)}`,
      weight: 10,
    }),
    touches: (_, { layerId }) => [layerKey(layerId)],
  },
  updateVolumeLayer: {
    apply(annotation, { layerId, changes }) {
      const header = headerOf(annotation.volumes.layer(layerId));
      requireFreeName(annotation, layerId, changes.name ?? header.name);
      annotation.volumes.set({ ...header, ...changes });
      return [{ type: "updateVolumeLayer", layerId, changes: overwritten(header, changes) }];
    },
    describe(annotation, { layerId, changes: { name } }) {
      const label = layerLabel(annotation, layerId);
      if (name !== undefined) return { text: `Renamed the layer ${label} to ${quoted(name)}`, weight: 2 };
      return { text: `Changed the layer ${label}`, weight: 1 };
    },
    touches: (_, { layerId, changes }) => Object.keys(changes).map((field) => `the ${field} of ${layerKey(layerId)}`),
  },
  setFallbackErased: {
    apply({ volumes }, { layerId, id, erased }) {
      const header = headerOf(volumes.layer(layerId));
      if (header.erasedIds.includes(id) === erased) return [];
      const erasedIds = erased ? [...header.erasedIds, id].sort() : header.erasedIds.filter((other) => other !== id);
      volumes.set({ ...header, erasedIds });
      return [{ type: "setFallbackErased", layerId, id, erased: !erased }];
    },
    describe: (_, { id, erased }) => ({
      text: `${erased ? "Deleted" : "Brought back"} the voxels of segment ${id}`,
      weight: 8,
    }),
    touches: () => [],
  },
  renameSkeletonLayer: {
    apply(annotation, { name }) {
      const before = annotation.skeletonLayer;
      requireFreeName(annotation, before.id, name);
      annotation.skeletonLayer = { ...before, name };
      return [{ type: "renameSkeletonLayer", name: before.name }];
    },
    describe: ({ skeletonLayer }, { name }) => ({
      text: `Renamed the layer ${quoted(skeletonLayer.name)} to ${quoted(name)}`,
      weight: 2,
    }),
    touches: () => ["the skeleton layer's name"],
  },
};
