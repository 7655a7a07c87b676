import { type Action, type Annotation, applyActions, bucketBox, type Segment } from "@lamella/annotation";
import { BUCKET_EDGE } from "@lamella/geometry";
import type { LoggedAction } from "./schemas";
import { writeGroups, writeId, writeMetadata } from "./values";

export type VolumeAction = Extract<Action, { layerId: string } | { type: "addVolumeLayer" | "renameSkeletonLayer" }>;

const segmentValue = ({
  id,
  name,
  color,
  position,
  additionalCoordinates,
  groupId,
  time,
  metadata,
}: Segment): object => ({
  ...{ id: writeId(id), name, color, groupId, additionalCoordinates },
  ...{ anchorPosition: position, creationTime: time, metadata: writeMetadata(metadata) },
});

/** Applies one of Lamella's actions on layers, and tells it as WEBKNOSSOS's, whose log holds no voxels either. */
export function applyAsVolumeUpdates(annotation: Annotation, action: VolumeAction): LoggedAction[] {
  const { volumes, skeletonLayer } = annotation;
  const before = "layerId" in action ? volumes.layer(action.layerId) : undefined;
  applyActions(annotation, [action]);
  if (action.type === "renameSkeletonLayer")
    return [{ name: "updateLayerMetadata", value: { tracingId: skeletonLayer.id, layerName: action.name } }];
  if (action.type === "addVolumeLayer") {
    const { id: tracingId, name, fallbackLayer: fallbackLayerName, mappingName, mags } = action.layer;
    const magRestrictions = { min: Math.max(...mags[0]), max: Math.max(...mags[mags.length - 1]) };
    const layerParameters = { typ: "Volume", name, fallbackLayerName, mappingName, magRestrictions };
    return [{ name: "addLayerToAnnotation", value: { layerParameters, tracingId } }];
  }
  const tracingId = action.layerId;
  if (action.type === "removeVolumeLayer")
    return [{ name: "deleteLayerFromAnnotation", value: { tracingId, layerName: before?.name, typ: "Volume" } }];
  const layer = volumes.layer(tracingId);
  const told = (name: string, value: object = {}): LoggedAction => ({
    name,
    value: { actionTracingId: tracingId, ...value },
  });
  switch (action.type) {
    case "updateVolumeLayer": {
      const { name, fallbackLayer, mappingName, largestSegmentId } = action.changes;
      return [
        name !== undefined && { name: "updateLayerMetadata", value: { tracingId, layerName: name } },
        fallbackLayer === null && told("removeFallbackLayer"),
        mappingName !== undefined && told("updateMappingName", { mappingName }),
        largestSegmentId !== undefined && told("importVolumeTracing", { largestSegmentId: writeId(largestSegmentId) }),
      ].filter((update) => update !== false);
    }
    case "setFallbackErased":
      return action.erased ? [told("deleteSegmentData", { id: writeId(action.id) })] : [];
    case "addSegments":
      return action.segments.map((segment) => told("createSegment", segmentValue(segment)));
    case "updateSegment":
      return [layer.segments.get(action.id) ?? []]
        .flat()
        .map((segment) => told("updateSegment", segmentValue(segment)));
    case "removeSegments":
      return action.ids.map((id) => told("deleteSegment", { id: writeId(id) }));
    case "setSegmentGroup":
    case "removeSegmentGroup":
      return [told("updateSegmentGroups", { segmentGroups: writeGroups(layer.groups.list()) })];
    case "paint": {
      const [mag] = layer.mags;
      const place = { mag, cubeSize: BUCKET_EDGE, additionalCoordinates: action.at };
      return action.patches.map(({ position }) =>
        told("updateBucket", { position: bucketBox(mag, position).topLeft, ...place }),
      );
    }
  }
}
