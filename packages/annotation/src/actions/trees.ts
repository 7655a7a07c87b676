import { z } from "zod";
import { componentRoots } from "../model/connectivity";
import { refuse } from "../model/errors";
import { groupSchema, idSchema, treeSchema } from "../model/values";
import { type Definitions, overwritten, quoted } from "./definition";
import { nodeKey, recreateNodes, treeLabel } from "./nodes";

export const treeActionSchemas = [
  z.object({ type: z.literal("addTree"), tree: treeSchema }),
  /** With all its nodes. */
  z.object({ type: z.literal("removeTree"), id: idSchema }),
  /** Does nothing if the tree has nodes, which may be a colleague's. */
  z.object({ type: z.literal("removeEmptyTree"), id: idSchema }),
  z.object({ type: z.literal("updateTree"), id: idSchema, changes: treeSchema.omit({ id: true }).partial() }),
  /** The target takes the source's nodes, and the source goes. */
  z.object({ type: z.literal("mergeTrees"), sourceId: idSchema, targetId: idSchema }),
  /** Moves the node and all that is connected to it when the action applies, a colleague's newest nodes included. */
  z.object({ type: z.literal("moveComponent"), nodeId: idSchema, treeId: idSchema }),
  z.object({ type: z.literal("setTreeGroup"), group: groupSchema }),
  /** The group must be empty. */
  z.object({ type: z.literal("removeTreeGroup"), id: idSchema }),
] as const;

export type TreeAction = z.infer<(typeof treeActionSchemas)[number]>;

const treeKey = (id: number): string => `tree ${id}`;
const groupKey = (id: number): string => `tree group ${id}`;

export const treeDefinitions: Definitions<TreeAction> = {
  addTree: {
    apply({ skeleton }, { tree }) {
      skeleton.addTree(tree);
      return [{ type: "removeEmptyTree", id: tree.id }];
    },
    describe: (_, { tree }) => ({ text: `Created the tree ${quoted(tree.name)}`, weight: 4 }),
    touches: (_, { tree }) => [treeKey(tree.id)],
  },
  removeTree: {
    apply({ skeleton }, { id }) {
      const [tree, content] = [skeleton.tree(id), recreateNodes(skeleton, skeleton.nodeIdsOf(id))];
      skeleton.removeTree(id);
      return [{ type: "addTree", tree }, ...content];
    },
    describe: ({ skeleton }, { id }) => ({ text: `Deleted the tree ${treeLabel(skeleton, id)}`, weight: 9 }),
    touches: ({ skeleton }, { id }) => [treeKey(id), ...Array.from(skeleton.nodeIdsOf(id), nodeKey)],
  },
  removeEmptyTree: {
    apply({ skeleton }, { id }) {
      const tree = skeleton.tree(id);
      if (skeleton.nodeIdsOf(id).size > 0) return [];
      skeleton.removeTree(id);
      return [{ type: "addTree", tree }];
    },
    describe: ({ skeleton }, { id }) => ({ text: `Deleted the tree ${treeLabel(skeleton, id)}`, weight: 4 }),
    touches: (_, { id }) => [treeKey(id)],
  },
  updateTree: {
    apply({ skeleton }, { id, changes }) {
      const tree = skeleton.tree(id);
      skeleton.replaceTree({ ...tree, ...changes });
      return [{ type: "updateTree", id, changes: overwritten(tree, changes) }];
    },
    describe({ skeleton }, { id, changes: { name, color } }) {
      const label = treeLabel(skeleton, id);
      if (name !== undefined) return { text: `Renamed ${label} to ${quoted(name)}`, weight: 2 };
      return { text: `Changed ${color ? "the colour of" : "the tree"} ${label}`, weight: 2 };
    },
    touches: (_, { id }) => [treeKey(id)],
  },
  mergeTrees: {
    apply({ skeleton }, { sourceId, targetId }) {
      const source = skeleton.tree(sourceId);
      if (skeleton.tree(targetId) === source) refuse(`Tree ${sourceId} cannot be merged into itself`);
      const roots = componentRoots(skeleton, sourceId);
      for (const root of roots) skeleton.moveComponent(root, targetId);
      skeleton.removeTree(sourceId);
      const back = roots.map((nodeId) => ({ type: "moveComponent" as const, nodeId, treeId: sourceId }));
      return [{ type: "addTree", tree: source }, ...back];
    },
    describe: ({ skeleton }, { sourceId, targetId }) => ({
      text: `Merged ${treeLabel(skeleton, sourceId)} into ${treeLabel(skeleton, targetId)}`,
      weight: 6,
    }),
    touches: (_, { sourceId }) => [treeKey(sourceId)],
  },
  moveComponent: {
    apply({ skeleton }, { nodeId, treeId }) {
      const before = skeleton.treeIdOf(nodeId);
      skeleton.moveComponent(nodeId, treeId);
      return [{ type: "moveComponent", nodeId, treeId: before }];
    },
    describe: ({ skeleton }, { nodeId, treeId }) => ({
      text: `Moved the branch at node ${nodeId} to ${treeLabel(skeleton, treeId)}`,
      weight: 5,
      position: skeleton.node(nodeId).position,
    }),
    touches: () => [],
  },
  setTreeGroup: {
    apply({ skeleton }, { group }) {
      const before = skeleton.groups.get(group.id);
      skeleton.groups.set(group);
      return [before ? { type: "setTreeGroup", group: before } : { type: "removeTreeGroup", id: group.id }];
    },
    describe: ({ skeleton }, { group }) => ({
      text: `${skeleton.groups.get(group.id) ? "Changed" : "Created"} the group ${quoted(group.name)}`,
      weight: 3,
    }),
    touches: (_, { group }) => [groupKey(group.id)],
  },
  removeTreeGroup: {
    apply({ skeleton }, { id }) {
      const group = skeleton.groups.get(id) ?? refuse(`Group ${id} does not exist`);
      skeleton.groups.remove(id);
      return [{ type: "setTreeGroup", group }];
    },
    describe: ({ skeleton }, { id }) => ({
      text: `Deleted the group ${quoted(skeleton.groups.get(id)?.name ?? "")}`,
      weight: 3,
    }),
    touches: (_, { id }) => [groupKey(id)],
  },
};
