import { equal } from "@lamella/geometry";
import { Annotation } from "../model/annotation";
import { makeTree } from "../model/defaults";
import type { Skeleton } from "../model/skeleton";
import type { Color } from "../model/values";
import { headerOf } from "../model/volume-layers";
import { makeSegment } from "../model/volume-values";
import { addressOf } from "../volume/addresses";
import { combineRuns, type Label, type Labels, UNPAINTED } from "../volume/runs";

/** What can have happened to a node or a voxel, by the id of the tree and the segment that stand for it. */
export const CHANGE_KINDS = {
  added: { id: 1, name: "Added", color: [0.2, 0.85, 0.35] },
  removed: { id: 2, name: "Removed", color: [1, 0.25, 0.3] },
  changed: { id: 3, name: "Changed", color: [1, 0.75, 0.1] },
  unchanged: { id: 4, name: "Unchanged", color: [0.6, 0.6, 0.6] },
} as const satisfies Record<string, { id: number; name: string; color: Color }>;
type ChangeKind = keyof typeof CHANGE_KINDS;

/** Over a fallback layer, whose voxels are not looked at, erasing counts as removing and painting as adding. */
function changeOf(before: Label, after: Label): Label {
  if (before === after) return before ? BigInt(CHANGE_KINDS.unchanged.id) : null;
  const kind = before && after ? "changed" : after || before === 0n ? "added" : "removed";
  return BigInt(CHANGE_KINDS[kind].id);
}

function compareSkeletons(before: Skeleton, after: Skeleton, into: Skeleton): Record<ChangeKind, number> {
  const counts = { added: 0, removed: 0, changed: 0, unchanged: 0 };
  for (const { id, name, color } of Object.values(CHANGE_KINDS)) into.addTree(makeTree(id, { name, color }));
  const kindOf = (id: number): ChangeKind => {
    if (!before.hasNode(id)) return "added";
    if (!after.hasNode(id)) return "removed";
    return equal(before.node(id).position, after.node(id).position) ? "unchanged" : "changed";
  };
  const ids = new Set([...before.nodes.allIds(), ...after.nodes.allIds()]);
  let spareId = [...ids].reduce((a, b) => Math.max(a, b), 0);
  // An edge lies within one tree, so where its end is of another kind, a small copy of that node stands in.
  const endIn = (treeId: number, id: number, version: Skeleton): number => {
    if (into.treeIdOf(id) === treeId) return id;
    into.addNode({ ...version.node(id), id: ++spareId }, treeId);
    return spareId;
  };
  for (const id of ids) {
    const kind = kindOf(id);
    counts[kind]++;
    into.addNode((kind === "removed" ? before : after).node(id), CHANGE_KINDS[kind].id);
  }
  for (const [version, other, kind] of [
    [after, before, "added"],
    [before, after, "removed"],
  ] as const) {
    for (const edge of version.edgesFrom(version.nodes.allIds())) {
      const isKept = edge.every((id) => other.hasNode(id)) && other.edgeBetween(...edge);
      if (isKept && kind === "removed") continue;
      const isMoved = edge.some((id) => kindOf(id) === "changed");
      const treeId = CHANGE_KINDS[isKept ? (isMoved ? "changed" : "unchanged") : kind].id;
      into.addEdge([endIn(treeId, edge[0], version), endIn(treeId, edge[1], version)]);
    }
  }
  return counts;
}

/**
 * An annotation, only for looking at, that shows how two versions differ: one tree for each kind of change, and in
 * each volume layer one segment. Voxels are compared as they are asked for, at that mag.
 */
export function compareVersions(
  before: Annotation,
  after: Annotation,
): { annotation: Annotation; nodes: Record<ChangeKind, number>; fallbackLayers: ReadonlyMap<string, string | null> } {
  const fallbackLayers = new Map<string, string | null>();
  const annotation = new Annotation(after.properties);
  annotation.skeletonLayer = after.skeletonLayer;
  for (const box of after.boxes.values()) annotation.boxes.set(box.id, box);
  for (const layer of [...before.volumes.list(), ...after.volumes.list()]) {
    annotation.volumes.set({
      ...headerOf(layer),
      name: `Changes in ${layer.name}`,
      fallbackLayer: null,
      erasedIds: [],
    });
    fallbackLayers.set(layer.id, layer.fallbackLayer);
    for (const { id, name, color } of Object.values(CHANGE_KINDS))
      annotation.volumes.setSegment(layer.id, makeSegment(BigInt(id), { name, color }));
  }
  const labelsOf = async (version: Annotation, keys: readonly string[]): Promise<Labels[]> =>
    (await version.buckets.read(keys)).map((labels, index) =>
      version.volumes.get(addressOf(keys[index]).layerId) ? labels : UNPAINTED,
    );
  const buckets = async (keys: readonly string[]): Promise<Labels[]> => {
    const [old, fresh] = await Promise.all([labelsOf(before, keys), labelsOf(after, keys)]);
    return keys.map((key, index) => {
      const { layerId } = addressOf(key);
      const isBare = (after.volumes.get(layerId) ?? before.volumes.get(layerId))?.fallbackLayer === null;
      return combineRuns(old[index], fresh[index], (a, b) =>
        isBare ? changeOf(a || null, b || null) : changeOf(a, b),
      );
    });
  };
  annotation.buckets.readFrom({
    buckets,
    async list(layerId, segmentId) {
      const keys = [...new Set([...(await before.buckets.list(layerId)), ...(await after.buckets.list(layerId))])];
      const changes = await buckets(keys);
      return keys.filter((_, index) => changes[index].values.some((id) => (segmentId ? id === segmentId : id)));
    },
  });
  return { annotation, fallbackLayers, nodes: compareSkeletons(before.skeleton, after.skeleton, annotation.skeleton) };
}
