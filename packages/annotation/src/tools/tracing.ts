import type { Action } from "../actions/registry";
import { loosePieces } from "../model/connectivity";
import { colorForId, makeTree } from "../model/defaults";
import { refuse } from "../model/errors";
import type { Skeleton } from "../model/skeleton";
import type { SkeletonNode, Tree } from "../model/values";
import type { NextId } from "./merge";

// What the skeleton tool does, as actions. Nothing here changes the skeleton.

/** Numbered by how many trees there are, because ids jump between the ranges of different people. */
export function newTree(skeleton: Skeleton, nextId: NextId): Tree {
  const names = new Set(Array.from(skeleton.trees.values(), (tree) => tree.name));
  let number = names.size + 1;
  while (names.has(`Tree ${number}`)) number++;
  // The colour follows the id, so that two people's trees differ although both began theirs at once.
  return makeTree(nextId("tree"), { name: `Tree ${number}` });
}

/** Adds a node after the active one. With no active node it starts the active tree if that is empty, else a new one. */
export function addNodeActions(
  skeleton: Skeleton,
  node: SkeletonNode,
  active: { readonly nodeId: number | null; readonly treeId: number | null },
  nextId: NextId,
): Action[] {
  if (active.nodeId !== null) {
    return [
      { type: "addNodes", treeId: skeleton.treeIdOf(active.nodeId), nodes: [node] },
      { type: "addEdge", edge: [active.nodeId, node.id] },
    ];
  }
  if (active.treeId !== null && skeleton.nodeIdsOf(active.treeId).size === 0) {
    return [{ type: "addNodes", treeId: active.treeId, nodes: [node] }];
  }
  const tree = newTree(skeleton, nextId);
  return [
    { type: "addTree", tree },
    { type: "addNodes", treeId: tree.id, nodes: [node] },
  ];
}

/** A tree of its own for the piece at each of these nodes. */
function splitOffActions(skeleton: Skeleton, nodeIds: readonly number[], nextId: NextId): Action[] {
  return nodeIds.flatMap((nodeId, index): Action[] => {
    const { name, groupId, type } = skeleton.tree(skeleton.treeIdOf(nodeId));
    const [id, color] = [nextId("tree"), colorForId(skeleton.trees.size + index + 1)];
    const tree = makeTree(id, { name: `${name.slice(0, 200)} (from node ${nodeId})`.trim(), color, groupId, type });
    return [
      { type: "addTree", tree },
      { type: "moveComponent", nodeId, treeId: id },
    ];
  });
}

/** Deletes a node. Where the tree falls apart, the smaller pieces become trees. */
export function deleteNodeActions(skeleton: Skeleton, id: number, nextId: NextId): Action[] {
  const loose = loosePieces(skeleton, skeleton.neighborsOf(id), (_, to) => to === id);
  return [{ type: "removeNodes", ids: [id] }, ...splitOffActions(skeleton, loose, nextId)];
}

/** Removes an edge. Unless it lay in a cycle, the smaller side becomes a tree. */
export function cutActions(skeleton: Skeleton, a: number, b: number, nextId: NextId): Action[] {
  const edge = skeleton.edgeBetween(a, b) ?? refuse(`There is no edge between nodes ${a} and ${b}`);
  const loose = loosePieces(skeleton, [b, a], (from, to) => edge.includes(from) && edge.includes(to));
  return [{ type: "removeEdge", edge }, ...splitOffActions(skeleton, loose, nextId)];
}

/** Joins two nodes. The first one's tree takes in the second one's. */
export function joinActions(skeleton: Skeleton, a: number, b: number): Action[] {
  const [targetId, sourceId] = [skeleton.treeIdOf(a), skeleton.treeIdOf(b)];
  const joining: Action = { type: "addEdge", edge: [a, b] };
  return sourceId === targetId ? [joining] : [{ type: "mergeTrees", sourceId, targetId }, joining];
}
