import type { Annotation } from "./annotation";
import type { Skeleton } from "./skeleton";
import type { Edge, Group, NamedBox, Properties, SkeletonNode, Tree } from "./values";
import { headerOf, type VolumeLayer } from "./volume-layers";
import { compareIds, type Segment, type VolumeHeader } from "./volume-values";

export interface PlainTree extends Tree {
  readonly nodes: SkeletonNode[];
  readonly edges: Edge[];
}

/** Without its voxels. */
export interface PlainVolumeLayer extends VolumeHeader {
  readonly segments: Segment[];
  readonly groups: Group[];
}

export interface PlainAnnotation extends Properties {
  readonly trees: PlainTree[];
  readonly groups: Group[];
  readonly comments: { nodeId: number; text: string }[];
  /** Newest first. */
  readonly branchPoints: { nodeId: number; time: number }[];
  readonly boxes: NamedBox[];
  readonly volumeLayers: PlainVolumeLayer[];
}

export const ascending = (ids: Iterable<number>): number[] => [...ids].sort((a, b) => a - b);

export function plainTree(skeleton: Skeleton, treeId: number): PlainTree {
  const ids = ascending(skeleton.nodeIdsOf(treeId));
  return {
    ...skeleton.tree(treeId),
    nodes: ids.map((id) => skeleton.node(id)),
    edges: [...skeleton.edgesFrom(ids)].sort((a, b) => a[0] - b[0] || a[1] - b[1]),
  };
}

export const listComments = (skeleton: Skeleton): PlainAnnotation["comments"] =>
  Array.from(skeleton.comments, ([nodeId, text]) => ({ nodeId, text })).sort((a, b) => a.nodeId - b.nodeId);

/** Newest first. */
export const listBranchPoints = (skeleton: Skeleton): PlainAnnotation["branchPoints"] =>
  Array.from(skeleton.branchPoints, ([nodeId, time]) => ({ nodeId, time })).sort(
    (a, b) => b.time - a.time || b.nodeId - a.nodeId,
  );

export const listBoxes = (annotation: Annotation): NamedBox[] =>
  [...annotation.boxes.values()].sort((a, b) => a.id - b.id);

export const plainVolumeLayer = (layer: VolumeLayer): PlainVolumeLayer => ({
  ...headerOf(layer),
  segments: [...layer.segments.values()].sort((a, b) => compareIds(a.id, b.id)),
  groups: layer.groups.list(),
});

/** An annotation as plain data, in an order that depends on its content alone. */
export function toPlain(annotation: Annotation): PlainAnnotation {
  const { skeleton } = annotation;
  return {
    ...annotation.properties,
    trees: ascending(skeleton.trees.keys()).map((id) => plainTree(skeleton, id)),
    groups: skeleton.groups.list(),
    comments: listComments(skeleton),
    branchPoints: listBranchPoints(skeleton),
    boxes: listBoxes(annotation),
    volumeLayers: annotation.volumes.list().map(plainVolumeLayer),
  };
}
