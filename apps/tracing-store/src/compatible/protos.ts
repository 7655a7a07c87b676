import {
  type Annotation,
  ascending,
  type Color,
  compareIds,
  listBoxes,
  plainTree,
  plainVolumeLayer,
  refuse,
  type Skeleton,
  type VolumeLayer,
} from "@lamella/annotation";
import { type Box, dtypeBytes, type Vec3 } from "@lamella/geometry";
import { encodeMessage } from "./proto-schema";
import { writeGroups, writeMetadata } from "./values";

export interface ProtoContext {
  readonly version: number;
  readonly datasetName: string;
  /** Epoch milliseconds. */
  readonly created: number;
}

const xyz = ([x, y, z]: Vec3): object => ({ x, y, z });
const rgba = ([r, g, b]: Color): object => ({ r, g, b, a: 1 });
const boxOf = ({ topLeft, size: [width, height, depth] }: Box): object => ({
  topLeft: xyz(topLeft),
  width,
  height,
  depth,
});
const int32 = (id: number): number =>
  id < 2 ** 31 ? id : refuse(`The id ${id} does not fit protobuf's 32 bits: download the NML`);

/** WEBKNOSSOS keeps the camera and the boxes on every layer. */
function sharedFields(annotation: Annotation, { version, datasetName, created }: ProtoContext): object {
  const { position, rotation, zoom, additionalCoordinates } = annotation.properties.startView;
  return {
    ...{ version, datasetName, createdTimestamp: created },
    ...{ editPosition: xyz(position ?? [0, 0, 0]), editRotation: xyz(rotation), zoomLevel: zoom ?? 1 },
    editPositionAdditionalCoordinates: additionalCoordinates,
    userBoundingBoxes: listBoxes(annotation).map((box) => ({
      ...{ id: int32(box.id), name: box.name, isVisible: box.visible },
      ...{ color: rgba(box.color), boundingBox: boxOf(box) },
    })),
  };
}

export const annotationProto = (
  { properties, skeletonLayer, volumes }: Annotation,
  version: number,
  earliestAccessibleVersion: number,
): Buffer =>
  encodeMessage("Annotation", {
    ...{ description: properties.description, version, earliestAccessibleVersion },
    annotationLayers: [skeletonLayer, ...volumes.list()].map(({ id, name }, index) => ({
      tracingId: id,
      name,
      typ: index === 0 ? 1 : 2,
    })),
  });

function treeOf(skeleton: Skeleton, id: number): object {
  const { nodes, edges, name, color, groupId, visible, edgesVisible, type, metadata } = plainTree(skeleton, id);
  const marked = <Value>(marks: ReadonlyMap<number, Value>, field: string): object[] =>
    nodes.filter((node) => marks.has(node.id)).map((node) => ({ nodeId: node.id, [field]: marks.get(node.id) }));
  return {
    ...{ treeId: int32(id), name, color: rgba(color), groupId, isVisible: visible, edgesAreVisible: edgesVisible },
    type: Number(type === "AGGLOMERATE"),
    metadata: writeMetadata(metadata),
    createdTimestamp: nodes.reduce((first, { time }) => Math.min(first, time), nodes[0]?.time ?? 0),
    nodes: nodes.map((node) => ({
      ...node,
      id: int32(node.id),
      position: xyz(node.position),
      rotation: xyz(node.rotation),
      createdTimestamp: node.time,
    })),
    edges: edges.map(([source, target]) => ({ source, target })),
    comments: marked(skeleton.comments, "content"),
    branchPoints: marked(skeleton.branchPoints, "createdTimestamp"),
  };
}

export function skeletonProto(annotation: Annotation, context: ProtoContext): Buffer {
  const { skeleton, properties } = annotation;
  return encodeMessage("SkeletonTracing", {
    ...sharedFields(annotation, context),
    trees: ascending(skeleton.trees.keys()).map((id) => treeOf(skeleton, id)),
    treeGroups: writeGroups(skeleton.groups.list()),
    activeNodeId: properties.startView.activeNode,
  });
}

/** `painted` is the largest id in the layer's voxels. */
export function volumeProto(
  annotation: Annotation,
  layer: VolumeLayer,
  painted: bigint,
  context: ProtoContext,
): Buffer {
  const { segments, groups } = plainVolumeLayer(layer);
  return encodeMessage("VolumeTracing", {
    ...sharedFields(annotation, { ...context, created: layer.time }),
    ...{ activeSegmentId: layer.startSegmentId, fallbackLayer: layer.fallbackLayer, mappingName: layer.mappingName },
    ...{
      boundingBox: boxOf(layer.box),
      elementClass: dtypeBytes(layer.dtype),
      mags: layer.mags.map(xyz),
      hasSegmentIndex: true,
    },
    largestSegmentId: [layer.largestSegmentId, String(painted), segments.at(-1)?.id ?? "0"].sort(compareIds)[2],
    additionalAxes: layer.additionalAxes.map(({ name, bounds: [x, y] }, index) => ({
      name,
      index: index + 1,
      bounds: { x, y },
    })),
    segmentGroups: writeGroups(groups),
    segments: segments.map(({ id, position, name, time, color, groupId, additionalCoordinates, metadata }) => ({
      ...{
        segmentId: id,
        anchorPosition: position && xyz(position),
        name,
        creationTime: time,
        color: color && rgba(color),
        groupId,
      },
      ...{ anchorPositionAdditionalCoordinates: additionalCoordinates, metadata: writeMetadata(metadata) },
    })),
  });
}
