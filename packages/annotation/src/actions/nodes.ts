import { z } from "zod";
import { refuse } from "../model/errors";
import { listOf } from "../model/list-schema";
import type { Skeleton } from "../model/skeleton";
import { type Edge, edgeSchema, idSchema, nodeSchema, textSchema } from "../model/values";
import { counted, type Definitions, overwritten, quoted } from "./definition";
import type { Action } from "./registry";

export const nodeActionSchemas = [
  z.object({ type: z.literal("addNodes"), treeId: idSchema, nodes: listOf(nodeSchema, { min: 1 }) }),
  /** With their edges, comments and branch points. */
  z.object({ type: z.literal("removeNodes"), ids: listOf(idSchema, { min: 1 }) }),
  z.object({ type: z.literal("updateNode"), id: idSchema, changes: nodeSchema.omit({ id: true }).partial() }),
  z.object({ type: z.literal("addEdge"), edge: edgeSchema }),
  z.object({ type: z.literal("removeEdge"), edge: edgeSchema }),
  z.object({ type: z.literal("setComment"), nodeId: idSchema, text: textSchema.nullable() }),
  z.object({ type: z.literal("setBranchPoint"), nodeId: idSchema, time: z.number().nullable() }),
] as const;

export type NodeAction = z.infer<(typeof nodeActionSchemas)[number]>;

export const nodeKey = (id: number): string => `node ${id}`;

export const treeLabel = (skeleton: Skeleton, treeId: number): string =>
  skeleton.tree(treeId).name ? quoted(skeleton.tree(treeId).name) : `tree ${treeId}`;

const nodesLabel = (ids: readonly number[]): string =>
  ids.length === 1 ? `node ${ids[0]}` : counted(ids.length, "node");

function requireDistinct(ids: readonly number[]): void {
  const seen = new Set<number>();
  for (const id of ids) {
    if (seen.has(id)) refuse(`Node ${id} is named twice`);
    seen.add(id);
  }
}

/** The actions that bring these nodes back, with all that hangs on them. */
export function recreateNodes(skeleton: Skeleton, ids: ReadonlySet<number>): Action[] {
  const byTree = new Map<number, Extract<NodeAction, { type: "addNodes" }>>();
  const rest: Action[] = [];
  for (const nodeId of ids) {
    const treeId = skeleton.treeIdOf(nodeId);
    const adding = byTree.get(treeId) ?? { type: "addNodes", treeId, nodes: [] };
    adding.nodes.push(skeleton.node(nodeId));
    byTree.set(treeId, adding);
    const isListedHere = ([source]: Edge): boolean => source === nodeId || !ids.has(source);
    for (const edge of skeleton.edgesAt(nodeId).filter(isListedHere)) rest.push({ type: "addEdge", edge });
    const [text, time] = [skeleton.comments.get(nodeId), skeleton.branchPoints.get(nodeId)];
    if (text !== undefined) rest.push({ type: "setComment", nodeId, text });
    if (time !== undefined) rest.push({ type: "setBranchPoint", nodeId, time });
  }
  return [...byTree.values(), ...rest];
}

export const nodeDefinitions: Definitions<NodeAction> = {
  addNodes: {
    apply({ skeleton }, { treeId, nodes }) {
      const ids = nodes.map((node) => node.id);
      requireDistinct(ids);
      for (const id of ids) if (skeleton.hasNode(id)) refuse(`Node ${id} exists already`);
      for (const node of nodes) skeleton.addNode(node, treeId);
      return [{ type: "removeNodes", ids }];
    },
    describe: ({ skeleton }, { treeId, nodes }) => ({
      text: `Added ${nodesLabel(nodes.map((node) => node.id))} to ${treeLabel(skeleton, treeId)}`,
      weight: 8,
      position: nodes[0].position,
    }),
    touches: (_, { nodes }) => nodes.map((node) => nodeKey(node.id)),
  },
  removeNodes: {
    apply({ skeleton }, { ids }) {
      requireDistinct(ids);
      const inverse = recreateNodes(skeleton, new Set(ids));
      for (const id of ids) skeleton.removeNode(id);
      return inverse;
    },
    describe: ({ skeleton }, { ids }) => ({
      text: `Deleted ${nodesLabel(ids)} from ${treeLabel(skeleton, skeleton.treeIdOf(ids[0]))}`,
      weight: 8,
      position: skeleton.node(ids[0]).position,
    }),
    touches: (_, { ids }) => ids.map(nodeKey),
  },
  updateNode: {
    apply({ skeleton }, { id, changes }) {
      const node = skeleton.node(id);
      skeleton.replaceNode({ ...node, ...changes });
      return [{ type: "updateNode", id, changes: overwritten(node, changes) }];
    },
    describe: ({ skeleton }, { id, changes }) => ({
      text: `${changes.position ? "Moved" : "Changed"} node ${id}`,
      weight: 2,
      position: changes.position ?? skeleton.node(id).position,
    }),
    touches: (_, { id }) => [nodeKey(id)],
  },
  addEdge: {
    apply({ skeleton }, { edge }) {
      skeleton.addEdge(edge);
      return [{ type: "removeEdge", edge }];
    },
    describe: ({ skeleton }, { edge: [a, b] }) => ({
      text: `Joined nodes ${a} and ${b}`,
      weight: 7,
      position: skeleton.node(b).position,
    }),
    touches: (_, { edge }) => edge.map(nodeKey),
  },
  removeEdge: {
    apply: ({ skeleton }, { edge }) => [{ type: "addEdge", edge: skeleton.removeEdge(edge) }],
    describe: ({ skeleton }, { edge: [a, b] }) => ({
      text: `Cut the edge between nodes ${a} and ${b}`,
      weight: 7,
      position: skeleton.node(b).position,
    }),
    touches: (_, { edge }) => edge.map(nodeKey),
  },
  setComment: {
    apply({ skeleton }, { nodeId, text }) {
      const before = skeleton.comments.get(nodeId) ?? null;
      skeleton.setComment(nodeId, text);
      return [{ type: "setComment", nodeId, text: before }];
    },
    describe: ({ skeleton }, { nodeId, text }) => ({
      text: text === null ? `Deleted the comment on node ${nodeId}` : `Commented ${quoted(text)} on node ${nodeId}`,
      weight: 3,
      position: skeleton.node(nodeId).position,
    }),
    touches: (_, { nodeId }) => [nodeKey(nodeId)],
  },
  setBranchPoint: {
    apply({ skeleton }, { nodeId, time }) {
      const before = skeleton.branchPoints.get(nodeId) ?? null;
      skeleton.setBranchPoint(nodeId, time);
      return [{ type: "setBranchPoint", nodeId, time: before }];
    },
    describe: ({ skeleton }, { nodeId, time }) => ({
      text: `${time === null ? "Unmarked" : "Marked"} node ${nodeId} as a branch point`,
      weight: 3,
      position: skeleton.node(nodeId).position,
    }),
    touches: (_, { nodeId }) => [nodeKey(nodeId)],
  },
};
