import { isDeepStrictEqual } from "node:util";
import {
  type Action,
  ActionError,
  type Annotation,
  colorForId,
  Draft,
  type Edge,
  type Group,
  makeTree,
  type NamedBox,
  refuse,
  type Skeleton,
  type Tree,
} from "@lamella/annotation";
import type { AnnotatedDataset } from "../catalog/datasets";
import type { Update, ValueOf } from "./schemas";
import { differences, readBoxes, readColor, readGroups, readMetadata, readNode } from "./values";
import { VolumeTranslation } from "./volume-translation";

const STANDING_ALONE = new Set(["revertToVersion", "resetToBase", "addLayerToAnnotation"]);

const edgeKey = ([a, b]: Edge): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

type Marks = Pick<ValueOf<"createTree">, "comments" | "branchPoints">;

/**
 * WEBKNOSSOS's clients send a transaction as a difference, in an order that passes through states which a `Skeleton`
 * forbids: an edge before its nodes, a comment before its node, a node in its new tree before it has left the old one.
 * So edges, marks and the removal of groups wait until the end, and only the result has to be sound.
 */
class Translation {
  readonly draft: Draft;
  readonly #skeleton: Skeleton;
  readonly #waitingEdges = new Map<string, Edge>();
  /** Edges that went with a node, and nodes that left a tree early. Their own deletion may still come. */
  readonly #gone = new Set<string>();
  /** What this transaction deletes, as `tree` or `tree/node`. */
  readonly #doomed = new Set<string>();
  readonly #marks = new Map<number, Marks>();
  #groups?: Group[];

  constructor(
    private readonly annotation: Annotation,
    updates: readonly Update[],
  ) {
    this.draft = new Draft(annotation);
    this.#skeleton = annotation.skeleton;
    for (const { name, value } of updates) {
      if (name === "updateTreeGroups") this.#groups = readGroups(value.treeGroups);
      if (name === "deleteTree") this.#doomed.add(`${value.id}`);
      if (name === "deleteNode") this.#doomed.add(`${value.treeId}/${value.nodeId}`);
    }
  }

  begin(): void {
    const groups = this.#groups ?? [];
    if (new Set(groups.map((group) => group.id)).size < groups.length) refuse("Two tree groups have the same id");
    for (const group of groups) {
      if (!isDeepStrictEqual(this.#skeleton.groups.get(group.id), group)) this.#apply({ type: "setTreeGroup", group });
    }
  }

  take({ name, value }: Update): void {
    if ("actionTracingId" in value) {
      const [id, isOnVolume] = [value.actionTracingId, name.endsWith("VolumeTracing")];
      if (isOnVolume ? !this.annotation.volumes.get(id) : id !== this.annotation.skeletonLayer.id)
        refuse(`The annotation has no ${isOnVolume ? "volume" : "skeleton"} layer ${id}`);
    }
    switch (name) {
      case "createTree": {
        const shown = { visible: value.isVisible ?? true, edgesVisible: value.edgesAreVisible ?? true };
        this.#apply({
          type: "addTree",
          tree: makeTree(value.id, { ...treeFields(value, colorForId(value.id)), ...shown }),
        });
        this.#marks.set(value.id, value);
        break;
      }
      case "updateTree":
        this.#updateTree(value);
        break;
      case "deleteTree":
        for (const edge of this.#skeleton.edgesFrom(this.#skeleton.nodeIdsOf(value.id))) this.#gone.add(edgeKey(edge));
        this.#apply({ type: "removeTree", id: value.id });
        this.#marks.delete(value.id);
        break;
      case "mergeTree":
        this.#apply({ type: "mergeTrees", sourceId: value.sourceId, targetId: value.targetId });
        this.#marks.delete(value.sourceId);
        break;
      case "moveTreeComponent":
        this.#moveNodes(value);
        break;
      case "createNode":
        this.#createNode(value);
        break;
      case "updateNode": {
        this.#requireInTree(value.id, value.treeId);
        const changes = differences(this.#skeleton.node(value.id), readNode(value));
        this.#apply({ type: "updateNode", id: value.id, changes });
        break;
      }
      case "deleteNode":
        if (this.#gone.delete(`${value.treeId}/${value.nodeId}`)) break;
        this.#requireInTree(value.nodeId, value.treeId);
        this.#removeNode(value.nodeId);
        break;
      case "createEdge": {
        const edge = [value.source, value.target] as const;
        this.#skeleton.tree(value.treeId);
        if (this.#waitingEdges.has(edgeKey(edge))) refuse(`Nodes ${edge[0]} and ${edge[1]} are joined already`);
        this.#waitingEdges.set(edgeKey(edge), edge);
        break;
      }
      case "deleteEdge":
        this.#deleteEdge([value.source, value.target]);
        break;
      case "updateTreeVisibility":
        this.#changeTree(value.treeId, { visible: value.isVisible });
        break;
      case "updateTreeEdgesVisibility":
        this.#changeTree(value.treeId, { edgesVisible: value.edgesAreVisible });
        break;
      case "updateTreeGroupVisibility":
        this.#showGroup(value.treeGroupId ?? -1, value.isVisible);
        break;
      case "updateSkeletonTracing":
      case "updateVolumeTracing": {
        const { editPosition: position, editRotation: rotation, zoomLevel: zoom } = value;
        const { activeNode } = name === "updateSkeletonTracing" ? value : this.annotation.properties.startView;
        const additionalCoordinates = value.editPositionAdditionalCoordinates ?? [];
        const startView = { position, rotation, zoom, activeNode: activeNode ?? null, additionalCoordinates };
        this.#apply({ type: "updateProperties", changes: { startView } });
        break;
      }
      case "updateUserBoundingBoxesInVolumeTracing":
      case "updateUserBoundingBoxesInSkeletonTracing":
        this.#replaceBoxes(readBoxes(value.boundingBoxes));
        break;
      case "updateUserBoundingBoxVisibilityInVolumeTracing":
      case "updateUserBoundingBoxVisibilityInSkeletonTracing": {
        const { boundingBoxId: id, isVisible: visible } = value;
        if (id != null && !this.annotation.boxes.has(id)) refuse(`Box ${id} does not exist`);
        this.#replaceBoxes(
          Array.from(this.annotation.boxes.values(), (box) => ((id ?? box.id) === box.id ? { ...box, visible } : box)),
        );
        break;
      }
      case "updateMetadataOfAnnotation": {
        const { properties } = this.annotation;
        const wanted = {
          name: value.name ?? properties.name,
          description: value.description ?? properties.description,
        };
        const changes = differences(properties, wanted);
        if (Object.keys(changes).length > 0) this.#apply({ type: "updateProperties", changes });
        break;
      }
    }
  }

  end(): void {
    for (const edge of this.#waitingEdges.values()) this.#apply({ type: "addEdge", edge });
    for (const [treeId, { comments, branchPoints }] of this.#marks) {
      const texts = new Map(comments.map(({ nodeId, content }) => [nodeId, content]));
      const times = new Map(branchPoints.map(({ nodeId, timestamp }) => [nodeId, timestamp]));
      this.#replaceMarks(treeId, this.#skeleton.comments, texts, (nodeId, text) => ({
        type: "setComment",
        nodeId,
        text,
      }));
      this.#replaceMarks(treeId, this.#skeleton.branchPoints, times, (nodeId, time) => ({
        type: "setBranchPoint",
        nodeId,
        time,
      }));
    }
    if (!this.#groups) return;
    const kept = new Set(this.#groups.map((group) => group.id));
    for (const { id, groupId } of this.#skeleton.trees.values()) {
      if (groupId !== null && !kept.has(groupId)) this.#changeTree(id, { groupId: null });
    }
    for (const { id } of this.#skeleton.groups.list().reverse())
      if (!kept.has(id)) this.#apply({ type: "removeTreeGroup", id });
  }

  #apply(action: Action): void {
    this.draft.apply(action);
  }

  #requireInTree(nodeId: number, treeId: number): void {
    const actual = this.#skeleton.treeIdOf(nodeId);
    if (actual !== treeId) refuse(`Node ${nodeId} lies in tree ${actual}, not in tree ${treeId}`);
  }

  #changeTree(id: number, wanted: Partial<Tree>): void {
    const changes = differences(this.#skeleton.tree(id), wanted);
    if (Object.keys(changes).length > 0) this.#apply({ type: "updateTree", id, changes });
  }

  #updateTree(value: ValueOf<"updateTree">): void {
    const tree = this.#skeleton.tree(value.id);
    const id = value.updatedId ?? tree.id;
    if (id !== tree.id) {
      this.#apply({ type: "addTree", tree: { ...tree, id } });
      this.#apply({ type: "mergeTrees", sourceId: tree.id, targetId: id });
      this.#marks.delete(tree.id);
    }
    this.#changeTree(id, treeFields(value, tree.color));
    this.#marks.set(id, value);
  }

  #showGroup(groupId: number, visible: boolean): void {
    const { groups, trees } = this.#skeleton;
    if (groupId >= 0 && !groups.get(groupId)) refuse(`Group ${groupId} does not exist`);
    for (const tree of trees.values())
      if (groupId < 0 || groups.isWithin(tree.groupId, groupId)) this.#changeTree(tree.id, { visible });
  }

  #createNode(value: ValueOf<"createNode">): void {
    if (this.#skeleton.hasNode(value.id)) {
      const oldTree = this.#skeleton.treeIdOf(value.id);
      const place = `${oldTree}/${value.id}`;
      if (oldTree !== value.treeId && (this.#doomed.has(place) || this.#doomed.has(`${oldTree}`))) {
        this.#removeNode(value.id);
        this.#gone.add(place);
      }
    }
    this.#apply({ type: "addNodes", treeId: value.treeId, nodes: [readNode(value)] });
  }

  #removeNode(id: number): void {
    for (const edge of this.#skeleton.edgesAt(id)) this.#gone.add(edgeKey(edge));
    this.#gone.add(`marks of ${id}`);
    this.#apply({ type: "removeNodes", ids: [id] });
  }

  #deleteEdge(edge: Edge): void {
    if (this.#gone.delete(edgeKey(edge))) return;
    const exists = edge.every((id) => this.#skeleton.hasNode(id)) && this.#skeleton.edgeBetween(...edge);
    if (exists || !this.#waitingEdges.delete(edgeKey(edge))) this.#apply({ type: "removeEdge", edge });
  }

  #moveNodes({ sourceId, targetId, nodeIds }: ValueOf<"moveTreeComponent">): void {
    const moving = new Set(nodeIds);
    for (const id of moving) {
      this.#requireInTree(id, sourceId);
      for (const edge of this.#skeleton.edgesAt(id)) {
        if (edge.every((end) => moving.has(end))) continue;
        this.#apply({ type: "removeEdge", edge });
        this.#waitingEdges.set(edgeKey(edge), edge);
      }
    }
    for (const nodeId of moving) {
      if (this.#skeleton.treeIdOf(nodeId) !== targetId)
        this.#apply({ type: "moveComponent", nodeId, treeId: targetId });
    }
  }

  #replaceMarks<Value>(
    treeId: number,
    current: ReadonlyMap<number, Value>,
    wanted: ReadonlyMap<number, Value>,
    mark: (nodeId: number, value: Value | null) => Action,
  ): void {
    const members = this.#skeleton.nodeIdsOf(treeId);
    for (const id of members.size < current.size ? members : current.keys()) {
      if (members.has(id) && current.has(id) && !wanted.has(id)) this.#apply(mark(id, null));
    }
    for (const [id, value] of wanted) {
      const wasDeleted = !this.#skeleton.hasNode(id) && this.#gone.has(`marks of ${id}`);
      if (!wasDeleted && current.get(id) !== value) this.#apply(mark(id, value));
    }
  }

  #replaceBoxes(boxes: readonly NamedBox[]): void {
    const kept = new Set(boxes.map((box) => box.id));
    if (kept.size < boxes.length) refuse("Two boxes have the same id");
    for (const id of this.annotation.boxes.keys()) if (!kept.has(id)) this.#apply({ type: "removeBox", id });
    for (const box of boxes)
      if (!isDeepStrictEqual(this.annotation.boxes.get(box.id), box)) this.#apply({ type: "setBox", box });
  }
}

const treeFields = (value: ValueOf<"createTree">, color: Tree["color"]): Partial<Tree> => ({
  name: value.name,
  color: value.color ? readColor(value.color) : color,
  groupId: (value.groupId ?? -1) < 0 ? null : value.groupId,
  type: value.type ?? "DEFAULT",
  metadata: readMetadata(value.metadata ?? []),
});

/** Lamella's actions for one WEBKNOSSOS transaction. The annotation is left as it was. */
export async function translateUpdates(
  annotation: Annotation,
  updates: readonly Update[],
  source: AnnotatedDataset | undefined,
): Promise<Action[]> {
  const translation = new Translation(annotation, updates);
  const volumes = new VolumeTranslation(translation.draft, source);
  try {
    translation.begin();
    volumes.begin(updates);
    for (const [index, update] of updates.entries()) {
      try {
        if (updates.length > 1 && STANDING_ALONE.has(update.name)) refuse("It must be alone in its transaction");
        if (!(await volumes.take(update))) translation.take(update);
      } catch (error) {
        if (error instanceof ActionError) refuse(`Action ${index} (${update.name}): ${error.message}`);
        throw error;
      }
    }
    translation.end();
    await volumes.end();
    return translation.draft.actions;
  } finally {
    translation.draft.rollBack();
  }
}
