import type { LengthUnit, PointTransform, Vec3 } from "@lamella/geometry";
import type { Annotation } from "../model/annotation";
import { ascending, listBoxes, listBranchPoints, listComments, plainVolumeLayer } from "../model/plain";
import type { Skeleton } from "../model/skeleton";
import type { AdditionalCoordinates, Color, Group, Metadata, SkeletonNode, Tree } from "../model/values";
import type { VolumeLayer } from "../model/volume-layers";
import { compareIds, type Segment } from "../model/volume-values";
import { type DirectedStep, transformAlong, transformLines } from "./nml-transforms";
import { COORDINATE_PREFIX } from "./nml-values";
import { type Attributes, closeTag, emptyTag, openTag, wrapped } from "./xml-writer";

/** What an NML says beyond the annotation itself. */
export interface NmlContext {
  readonly dataset: { name: string; id?: string; organization?: string; voxelSize: Vec3; unit: LengthUnit };
  readonly annotationId?: string;
  /** The owner's name. */
  readonly username?: string;
  /** When the annotation was made, in epoch milliseconds. */
  readonly created?: number;
  /** By layer id, the ZIP beside the NML that holds a volume layer's voxels. */
  readonly volumeFiles?: ReadonlyMap<string, { readonly location: string; readonly format: string }>;
  /** Nodes and the camera are written where these take them. Volume layers are then left out. */
  readonly transform?: readonly DirectedStep[];
}

const CHUNK_LENGTH = 1 << 16;

const colorAttributes = ([red, green, blue]: Color, alpha: number): Attributes => ({
  "color.r": red,
  "color.g": green,
  "color.b": blue,
  "color.a": alpha,
});

const coordinateAttributes = (coordinates: AdditionalCoordinates): Attributes =>
  Object.fromEntries(coordinates.map(({ name, value }) => [COORDINATE_PREFIX + name, value]));

function metadataTag({ key, value }: Metadata[number]): string {
  if (Array.isArray(value)) {
    const items = Object.fromEntries(value.map((item, index) => [`stringListValue-${index}`, item]));
    return emptyTag(3, "metadataEntry", { key, ...items });
  }
  const attribute = typeof value === "boolean" ? "boolValue" : `${typeof value}Value`;
  return emptyTag(3, "metadataEntry", { key, [attribute]: value });
}

function* parameters(annotation: Annotation, { dataset, created, transform = [] }: NmlContext): Generator<string> {
  const { description, startView } = annotation.properties;
  const { position, rotation, zoom, activeNode } = startView;
  const { name, organization, voxelSize, unit } = dataset;
  yield emptyTag(2, "experiment", { name, organization, datasetId: dataset.id, description });
  yield emptyTag(2, "scale", { x: voxelSize[0], y: voxelSize[1], z: voxelSize[2], unit });
  yield emptyTag(2, "offset", { x: 0, y: 0, z: 0 });
  yield emptyTag(2, "time", { ms: created ?? 0 });
  if (position) {
    const [x, y, z] = transformAlong(transform).apply(position);
    yield emptyTag(2, "editPosition", { x, y, z, ...coordinateAttributes(startView.additionalCoordinates) });
  }
  yield emptyTag(2, "editRotation", { xRot: rotation[0], yRot: rotation[1], zRot: rotation[2] });
  if (zoom !== null) yield emptyTag(2, "zoomLevel", { zoom });
  if (activeNode !== null && annotation.skeleton.hasNode(activeNode))
    yield emptyTag(2, "activeNode", { id: activeNode });
  for (const { id, name, visible, color, topLeft, size } of listBoxes(annotation)) {
    const [[topLeftX, topLeftY, topLeftZ], [width, height, depth]] = [topLeft, size];
    const extent = { topLeftX, topLeftY, topLeftZ, width, height, depth };
    yield emptyTag(2, "userBoundingBox", { id, name, isVisible: visible, ...colorAttributes(color, 1), ...extent });
  }
  yield* transformLines(transform);
}

const nodeTag = (node: SkeletonNode, [x, y, z]: Vec3): string =>
  emptyTag(3, "node", {
    id: node.id,
    radius: node.radius,
    x,
    y,
    z,
    rotX: node.rotation[0],
    rotY: node.rotation[1],
    rotZ: node.rotation[2],
    inVp: node.viewport,
    inMag: node.mag,
    bitDepth: node.bitDepth,
    interpolation: node.interpolation,
    time: node.time,
    ...coordinateAttributes(node.additionalCoordinates),
  });

function* treeLines(skeleton: Skeleton, tree: Tree, transform: PointTransform): Generator<string> {
  const { id, name, groupId, type, visible } = tree;
  // WEBKNOSSOS's browser takes visibility from alpha alone.
  const color = colorAttributes(tree.color, Number(visible));
  const edgesAreVisible = tree.edgesVisible ? undefined : false;
  yield openTag(1, "thing", { id, ...color, name, groupId, type, isVisible: visible, edgesAreVisible });
  const ids = ascending(skeleton.nodeIdsOf(id));
  yield openTag(2, "nodes");
  for (const nodeId of ids) {
    const node = skeleton.node(nodeId);
    yield nodeTag(node, transform.apply(node.position));
  }
  yield closeTag(2, "nodes") + openTag(2, "edges");
  for (const [source, target] of skeleton.edgesFrom(ids)) yield emptyTag(3, "edge", { source, target });
  yield closeTag(2, "edges");
  if (tree.metadata.length > 0) yield* wrapped(2, "metadata", tree.metadata.map(metadataTag));
  yield closeTag(1, "thing");
}

function* groupLines(groups: readonly Group[]): Generator<string> {
  const open: number[] = [];
  function* closeUpTo(parentId: number | null): Generator<string> {
    while (open.length > 0 && open.at(-1) !== parentId) {
      yield closeTag(1 + open.length, "group");
      open.pop();
    }
  }
  for (const { id, name, parentId, expanded } of groups) {
    yield* closeUpTo(parentId);
    yield openTag(1 + open.push(id), "group", { id, name, isExpanded: expanded });
  }
  yield* closeUpTo(null);
}

function* segmentLines({ id, name, visible, time, position, color, groupId, ...segment }: Segment): Generator<string> {
  const [anchorPositionX, anchorPositionY, anchorPositionZ] = position?.map(Math.floor) ?? [];
  const attributes = {
    ...{ id, name, isVisible: visible, created: time, anchorPositionX, anchorPositionY, anchorPositionZ, groupId },
    ...coordinateAttributes(segment.additionalCoordinates),
    ...(color && colorAttributes(color, 1)),
  };
  if (segment.metadata.length === 0) return yield emptyTag(3, "segment", attributes);
  yield openTag(3, "segment", attributes);
  yield* wrapped(4, "metadata", segment.metadata.map(metadataTag));
  yield closeTag(3, "segment");
}

function* volumeLines(layer: VolumeLayer, id: number, { volumeFiles }: NmlContext): Generator<string> {
  const { name, fallbackLayer, mappingName, segments, groups } = plainVolumeLayer(layer);
  const { location, format } = volumeFiles?.get(layer.id) ?? {};
  const largestSegmentId = [layer.largestSegmentId, segments.at(-1)?.id ?? "0"].sort(compareIds)[1];
  const own = { elementClass: layer.dtype, erasedIds: layer.erasedIds.join(" ") || undefined };
  yield openTag(1, "volume", { id, name, location, format, fallbackLayer, largestSegmentId, mappingName, ...own });
  yield openTag(2, "segments");
  for (const segment of segments) yield* segmentLines(segment);
  yield closeTag(2, "segments");
  if (groups.length > 0) yield* wrapped(2, "groups", groupLines(groups));
  yield closeTag(1, "volume");
}

function* nmlLines(annotation: Annotation, context: NmlContext): Generator<string> {
  const { skeleton } = annotation;
  yield `<?xml version="1.0" encoding="UTF-8"?>\n${openTag(0, "things")}`;
  const meta = { writer: "Lamella", annotationId: context.annotationId, username: context.username };
  for (const [name, content] of Object.entries(meta)) if (content) yield emptyTag(1, "meta", { name, content });
  yield* wrapped(1, "parameters", parameters(annotation, context));
  const transform = transformAlong(context.transform ?? []);
  for (const id of ascending(skeleton.trees.keys())) yield* treeLines(skeleton, skeleton.tree(id), transform);
  const branchPoints = listBranchPoints(skeleton).map(({ nodeId, time }) =>
    emptyTag(2, "branchpoint", { id: nodeId, time }),
  );
  yield* wrapped(1, "branchpoints", branchPoints);
  const comments = listComments(skeleton).map(({ nodeId, text }) =>
    emptyTag(2, "comment", { node: nodeId, content: text }),
  );
  yield* wrapped(1, "comments", comments);
  yield* wrapped(1, "groups", groupLines(skeleton.groups.list()));
  const volumes = context.transform ? [] : annotation.volumes.list();
  for (const [index, layer] of volumes.entries()) yield* volumeLines(layer, index, context);
  yield closeTag(0, "things");
}

/** An NML's text in chunks, since a large one exceeds the longest string. The annotation must not change meanwhile. */
export function* writeNml(annotation: Annotation, context: NmlContext): Generator<string> {
  let chunk = "";
  for (const line of nmlLines(annotation, context)) {
    chunk += line;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}

/** In UTF-8, made no faster than it is read. */
export function streamOfText(chunks: Iterator<string>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    pull(controller) {
      const { done, value } = chunks.next();
      if (done) controller.close();
      else controller.enqueue(new TextEncoder().encode(value));
    },
  });
}
