import { type Action, type Annotation, applyActions, listBoxes, type Skeleton } from "@lamella/annotation";
import type { LoggedAction, ValueOf } from "./schemas";
import { writeBoxes, writeGroups, writeMetadata, writeNode } from "./values";
import { applyAsVolumeUpdates } from "./volume-outgoing";

function treeValue(skeleton: Skeleton, id: number): Omit<ValueOf<"updateTree">, "actionTracingId"> {
  const { name, color, groupId, type, metadata } = skeleton.tree(id);
  const own = <Value>(marks: ReadonlyMap<number, Value>): [number, Value][] =>
    [...marks].filter(([nodeId]) => skeleton.treeIdOf(nodeId) === id);
  return {
    id,
    name,
    color: [...color],
    groupId,
    type,
    metadata: writeMetadata(metadata),
    comments: own(skeleton.comments).map(([nodeId, content]) => ({ nodeId, content })),
    branchPoints: own(skeleton.branchPoints).map(([nodeId, timestamp]) => ({ nodeId, timestamp })),
  };
}

/** The nodes that edges lead to from one node. */
function componentOf(skeleton: Skeleton, start: number): number[] {
  const found = new Set([start]);
  // A Set's iterator also visits what is added meanwhile.
  for (const id of found) for (const neighbor of skeleton.neighborsOf(id)) found.add(neighbor);
  return [...found];
}

/** Applies Lamella's actions, and tells them as WEBKNOSSOS's. */
export function applyAsUpdates(annotation: Annotation, actions: readonly Action[], timestamp: number): LoggedAction[] {
  const { skeleton } = annotation;
  const layer = { actionTracingId: annotation.skeletonLayer.id };
  const updates: LoggedAction[] = [];
  /** WEBKNOSSOS keeps comments and branch points in the tree, and replaces them together with its name. */
  const changedTrees = new Set<number>();
  const noteMarks = (nodeIds: Iterable<number>, ...treeIds: number[]): void => {
    const isMarked = [...nodeIds].some((id) => skeleton.comments.has(id) || skeleton.branchPoints.has(id));
    if (isMarked) for (const id of treeIds) changedTrees.add(id);
  };

  for (const action of actions) {
    const apply = (): void => void applyActions(annotation, [action]);
    switch (action.type) {
      case "addTree": {
        apply();
        const { id, visible: isVisible, edgesVisible: edgesAreVisible } = action.tree;
        updates.push({
          name: "createTree",
          value: { ...layer, ...treeValue(skeleton, id), timestamp, isVisible, edgesAreVisible },
        });
        break;
      }
      case "removeTree":
      case "removeEmptyTree":
        apply();
        if (!skeleton.trees.has(action.id)) updates.push({ name: "deleteTree", value: { ...layer, id: action.id } });
        break;
      case "updateTree": {
        apply();
        const { visible: isVisible, edgesVisible: edgesAreVisible, ...rest } = action.changes;
        const tree = { ...layer, treeId: action.id };
        if (isVisible !== undefined) updates.push({ name: "updateTreeVisibility", value: { ...tree, isVisible } });
        if (edgesAreVisible !== undefined)
          updates.push({ name: "updateTreeEdgesVisibility", value: { ...tree, edgesAreVisible } });
        if (Object.keys(rest).length > 0) changedTrees.add(action.id);
        break;
      }
      case "mergeTrees":
        noteMarks(skeleton.nodeIdsOf(action.sourceId), action.targetId);
        apply();
        updates.push({ name: "mergeTree", value: { ...layer, sourceId: action.sourceId, targetId: action.targetId } });
        break;
      case "moveComponent": {
        const [sourceId, nodeIds] = [skeleton.treeIdOf(action.nodeId), componentOf(skeleton, action.nodeId)];
        noteMarks(nodeIds, sourceId, action.treeId);
        apply();
        updates.push({ name: "moveTreeComponent", value: { ...layer, sourceId, targetId: action.treeId, nodeIds } });
        break;
      }
      case "setTreeGroup":
      case "removeTreeGroup":
        apply();
        updates.push({
          name: "updateTreeGroups",
          value: { ...layer, treeGroups: writeGroups(skeleton.groups.list()) },
        });
        break;
      case "addNodes":
        apply();
        for (const node of action.nodes)
          updates.push({ name: "createNode", value: { ...layer, treeId: action.treeId, ...writeNode(node) } });
        break;
      case "removeNodes":
        for (const nodeId of action.ids) {
          const tree = { ...layer, treeId: skeleton.treeIdOf(nodeId) };
          for (const [source, target] of skeleton.edgesAt(nodeId))
            updates.push({ name: "deleteEdge", value: { ...tree, source, target } });
          updates.push({ name: "deleteNode", value: { ...tree, nodeId } });
          noteMarks([nodeId], tree.treeId);
          applyActions(annotation, [{ type: "removeNodes", ids: [nodeId] }]);
        }
        break;
      case "updateNode":
        apply();
        updates.push({
          name: "updateNode",
          value: { ...layer, treeId: skeleton.treeIdOf(action.id), ...writeNode(skeleton.node(action.id)) },
        });
        break;
      case "addEdge":
      case "removeEdge": {
        const [source, target] = skeleton.edgeBetween(...action.edge) ?? action.edge;
        apply();
        const name = action.type === "addEdge" ? "createEdge" : "deleteEdge";
        updates.push({ name, value: { ...layer, treeId: skeleton.treeIdOf(source), source, target } });
        break;
      }
      case "setComment":
      case "setBranchPoint":
        apply();
        changedTrees.add(skeleton.treeIdOf(action.nodeId));
        break;
      case "setBox":
      case "removeBox":
        apply();
        updates.push({
          name: "updateUserBoundingBoxesInSkeletonTracing",
          value: { ...layer, boundingBoxes: writeBoxes(listBoxes(annotation)) },
        });
        break;
      case "updateProperties": {
        apply();
        const { startView: view, ...texts } = action.changes;
        if (Object.keys(texts).length > 0) updates.push({ name: "updateMetadataOfAnnotation", value: texts });
        if (!view) break;
        const camera = {
          editPosition: view.position ?? [0, 0, 0],
          editRotation: view.rotation,
          zoomLevel: view.zoom ?? 1,
        };
        const rest = { activeNode: view.activeNode, editPositionAdditionalCoordinates: view.additionalCoordinates };
        updates.push({ name: "updateSkeletonTracing", value: { ...layer, ...camera, ...rest } });
        break;
      }
      default:
        for (const update of applyAsVolumeUpdates(annotation, action)) updates.push(update);
    }
  }
  for (const id of changedTrees) {
    if (skeleton.trees.has(id)) updates.push({ name: "updateTree", value: { ...layer, ...treeValue(skeleton, id) } });
  }
  return updates;
}
