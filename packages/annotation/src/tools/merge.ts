import type { Action } from "../actions/registry";
import type { Annotation } from "../model/annotation";
import { listBoxes, plainTree } from "../model/plain";
import type { NamedBox } from "../model/values";

/** The kinds of things whose ids are handed out in ranges. */
export const ID_KINDS = ["node", "tree", "group", "box"] as const;
export type IdKind = (typeof ID_KINDS)[number];

/** Gives an id that nothing else has or will get. */
export type NextId = (kind: IdKind) => number;

export function idsInUse(annotation: Annotation, kind: IdKind): Iterable<number> {
  const { skeleton } = annotation;
  if (kind === "node") return skeleton.nodes.allIds();
  if (kind === "group")
    return [skeleton, ...annotation.volumes.list()].flatMap(({ groups }) => groups.list().map((group) => group.id));
  return (kind === "tree" ? skeleton.trees : annotation.boxes).keys();
}

export function highestId(annotation: Annotation, kind: IdKind): number {
  let highest = 0;
  for (const id of idsInUse(annotation, kind)) highest = Math.max(highest, id);
  return highest;
}

/** Counts on from the highest ids in use. Only for an annotation that nobody else edits. */
export function countingIds(annotation: Annotation): NextId {
  const last: Partial<Record<IdKind, number>> = {};
  return (kind) => {
    last[kind] = (last[kind] ?? highestId(annotation, kind)) + 1;
    return last[kind];
  };
}

const boxSignature = ({ name, topLeft, size }: NamedBox): string => JSON.stringify([name, topLeft, size]);

/**
 * The actions that add one annotation's trees and boxes to another, under new ids. Comments' `#123` links follow
 * their nodes. With `groupName`, the trees go into a new group.
 */
export function mergeActions(target: Annotation, source: Annotation, nextId: NextId, groupName?: string): Action[] {
  const { skeleton } = source;
  const actions: Action[] = [];
  const outerId = groupName === undefined ? null : nextId("group");
  if (outerId !== null) {
    actions.push({
      type: "setTreeGroup",
      group: { id: outerId, name: groupName ?? "", parentId: null, expanded: true },
    });
  }
  const renumbering = (kind: IdKind): ((id: number) => number) => {
    // Groups of segments get their ids with their layers.
    const own = kind === "group" ? skeleton.groups.list().map(({ id }) => id) : idsInUse(source, kind);
    const ids = [...own].sort((a, b) => a - b);
    const renumbered = new Map(ids.map((id) => [id, nextId(kind)]));
    return (id) => renumbered.get(id) ?? id;
  };
  const [nodeId, treeId, groupId] = [renumbering("node"), renumbering("tree"), renumbering("group")];
  const inGroup = (id: number | null): number | null => (id === null ? outerId : groupId(id));

  for (const group of skeleton.groups.list()) {
    actions.push({
      type: "setTreeGroup",
      group: { ...group, id: groupId(group.id), parentId: inGroup(group.parentId) },
    });
  }
  for (const id of skeleton.trees.keys()) {
    const { nodes, edges, ...tree } = plainTree(skeleton, id);
    actions.push({ type: "addTree", tree: { ...tree, id: treeId(id), groupId: inGroup(tree.groupId) } });
    if (nodes.length === 0) continue;
    actions.push({
      type: "addNodes",
      treeId: treeId(id),
      nodes: nodes.map((node) => ({ ...node, id: nodeId(node.id) })),
    });
    for (const [from, to] of edges) actions.push({ type: "addEdge", edge: [nodeId(from), nodeId(to)] });
  }
  for (const [id, comment] of skeleton.comments) {
    const relink = (link: string, linked: string): string =>
      skeleton.hasNode(Number(linked)) ? `#${nodeId(Number(linked))}` : link;
    actions.push({ type: "setComment", nodeId: nodeId(id), text: comment.replace(/#(\d+)/g, relink) });
  }
  for (const [id, time] of skeleton.branchPoints) actions.push({ type: "setBranchPoint", nodeId: nodeId(id), time });
  const present = new Set(listBoxes(target).map(boxSignature));
  for (const box of listBoxes(source)) {
    if (!present.has(boxSignature(box))) actions.push({ type: "setBox", box: { ...box, id: nextId("box") } });
  }
  return actions;
}
