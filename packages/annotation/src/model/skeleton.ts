import { EdgeTable } from "./edge-table";
import { refuse } from "./errors";
import { GroupForest } from "./group-forest";
import { NodeTable } from "./node-table";
import type { Edge, SkeletonNode, SkeletonStatistics, Tree } from "./values";

/**
 * Sent after the change. A `node` was added, removed or altered, which includes its tree, comment and branch point;
 * the edges of a moved node send nothing of their own. A removed row's slot holds `NONE`.
 */
export type SkeletonChange =
  | { readonly kind: "node"; readonly slot: number; readonly id: number }
  | { readonly kind: "edge"; readonly slot: number; readonly sourceId: number }
  | { readonly kind: "tree"; readonly id: number };

/**
 * Trees, nodes and edges. Every node lies in a tree, and every edge joins two different nodes of one tree, at most
 * once; a tree may have cycles and several pieces. A change that would break this throws before it alters anything.
 * Only actions and readers of files call the methods that change it.
 */
export class Skeleton {
  readonly nodes = new NodeTable();
  readonly edges = new EdgeTable();
  readonly groups = new GroupForest();
  /** Each rises with every change of its kind, so that lists know when to sort again. */
  readonly revisions = { node: 0, edge: 0, tree: 0, comment: 0 };
  readonly #trees = new Map<number, Tree>();
  readonly #members = new Map<number, Set<number>>();
  readonly #comments = new Map<number, string>();
  readonly #branchPoints = new Map<number, number>();
  readonly #listeners = new Set<(change: SkeletonChange) => void>();

  get trees(): ReadonlyMap<number, Tree> {
    return this.#trees;
  }

  /** Text by node id. */
  get comments(): ReadonlyMap<number, string> {
    return this.#comments;
  }

  /** By node id, the time of marking, which orders the stack of branch points. */
  get branchPoints(): ReadonlyMap<number, number> {
    return this.#branchPoints;
  }

  get statistics(): SkeletonStatistics {
    return {
      treeCount: this.#trees.size,
      nodeCount: this.nodes.count,
      edgeCount: this.edges.count,
      branchPointCount: this.#branchPoints.size,
    };
  }

  /** Returns the function that unsubscribes. */
  subscribe(listener: (change: SkeletonChange) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  hasNode(id: number): boolean {
    return this.nodes.slotOf(id) !== undefined;
  }

  node(id: number): SkeletonNode {
    return this.nodes.read(this.#slot(id));
  }

  tree(id: number): Tree {
    return this.#trees.get(id) ?? refuse(`Tree ${id} does not exist`);
  }

  treeIdOf(nodeId: number): number {
    return this.nodes.treeIds[this.#slot(nodeId)];
  }

  nodeIdsOf(treeId: number): ReadonlySet<number> {
    return this.#membersOf(treeId);
  }

  neighborsOf(nodeId: number): number[] {
    return this.edges.neighbors(this.#slot(nodeId)).map((slot) => this.nodes.ids[slot]);
  }

  edgesAt(nodeId: number): Edge[] {
    return this.edges.at(this.#slot(nodeId)).map((slot) => this.#edgeAt(slot));
  }

  /** The edges whose source is one of these nodes. */
  *edgesFrom(nodeIds: Iterable<number>): Generator<Edge> {
    for (const id of nodeIds) for (const edge of this.edgesAt(id)) if (edge[0] === id) yield edge;
  }

  /** The edge as it is stored, whichever way round it is asked for. */
  edgeBetween(a: number, b: number): Edge | undefined {
    const slot = this.edges.between(this.#slot(a), this.#slot(b));
    return slot === undefined ? undefined : this.#edgeAt(slot);
  }

  addTree(tree: Tree): void {
    if (this.#trees.has(tree.id)) refuse(`Tree ${tree.id} exists already`);
    this.groups.moveMember(null, tree.groupId);
    this.#members.set(tree.id, new Set());
    this.#trees.set(tree.id, tree);
    this.#emit({ kind: "tree", id: tree.id });
  }

  replaceTree(tree: Tree): void {
    this.groups.moveMember(this.tree(tree.id).groupId, tree.groupId);
    this.#trees.set(tree.id, tree);
    this.#emit({ kind: "tree", id: tree.id });
  }

  /** With all its nodes. */
  removeTree(id: number): void {
    for (const nodeId of this.#membersOf(id)) this.removeNode(nodeId);
    this.groups.moveMember(this.tree(id).groupId, null);
    this.#members.delete(id);
    this.#trees.delete(id);
    this.#emit({ kind: "tree", id });
  }

  addNode(node: SkeletonNode, treeId: number): void {
    if (this.hasNode(node.id)) refuse(`Node ${node.id} exists already`);
    this.#membersOf(treeId).add(node.id);
    this.#emit({ kind: "node", slot: this.nodes.insert(node, treeId), id: node.id });
  }

  replaceNode(node: SkeletonNode): void {
    const slot = this.#slot(node.id);
    this.nodes.write(slot, node);
    this.#emit({ kind: "node", slot, id: node.id });
  }

  /** With its edges, comment and branch point. */
  removeNode(id: number): void {
    const slot = this.#slot(id);
    for (const edge of this.edges.at(slot)) this.#removeEdgeAt(edge);
    if (this.#comments.delete(id)) this.revisions.comment++;
    this.#branchPoints.delete(id);
    this.#membersOf(this.nodes.treeIds[slot]).delete(id);
    this.nodes.remove(slot);
    this.#emit({ kind: "node", slot, id });
  }

  /** Moves a node, and all that edges lead to from it, to a tree. */
  moveComponent(nodeId: number, treeId: number): void {
    const [from, to] = [this.#membersOf(this.treeIdOf(nodeId)), this.#membersOf(treeId)];
    const waiting = [this.#slot(nodeId)];
    for (let slot = waiting.pop(); slot !== undefined; slot = waiting.pop()) {
      if (this.nodes.treeIds[slot] === treeId) continue;
      const id = this.nodes.ids[slot];
      this.nodes.treeIds[slot] = treeId;
      from.delete(id);
      to.add(id);
      this.#emit({ kind: "node", slot, id });
      for (const neighbor of this.edges.neighbors(slot)) waiting.push(neighbor);
    }
  }

  addEdge([sourceId, targetId]: Edge): void {
    const [source, target] = [this.#slot(sourceId), this.#slot(targetId)];
    if (source === target) refuse(`Node ${sourceId} cannot be joined to itself`);
    if (this.nodes.treeIds[source] !== this.nodes.treeIds[target]) {
      refuse(`Nodes ${sourceId} and ${targetId} lie in different trees, so no edge can join them`);
    }
    if (this.edges.between(source, target) !== undefined)
      refuse(`Nodes ${sourceId} and ${targetId} are joined already`);
    this.#emit({ kind: "edge", slot: this.edges.insert(source, target), sourceId });
  }

  /** Returns the edge as it was stored. */
  removeEdge([a, b]: Edge): Edge {
    const slot = this.edges.between(this.#slot(a), this.#slot(b));
    return this.#removeEdgeAt(slot ?? refuse(`There is no edge between nodes ${a} and ${b}`));
  }

  setComment(nodeId: number, text: string | null): void {
    this.revisions.comment++;
    this.#mark(this.#comments, nodeId, text);
  }

  setBranchPoint(nodeId: number, time: number | null): void {
    this.#mark(this.#branchPoints, nodeId, time);
  }

  #mark<Value>(marks: Map<number, Value>, id: number, value: Value | null): void {
    const slot = this.#slot(id);
    if (value === null) marks.delete(id);
    else marks.set(id, value);
    this.#emit({ kind: "node", slot, id });
  }

  #slot(id: number): number {
    return this.nodes.slotOf(id) ?? refuse(`Node ${id} does not exist`);
  }

  #membersOf(treeId: number): Set<number> {
    return this.#members.get(treeId) ?? refuse(`Tree ${treeId} does not exist`);
  }

  #edgeAt(slot: number): Edge {
    return [this.nodes.ids[this.edges.ends[2 * slot]], this.nodes.ids[this.edges.ends[2 * slot + 1]]];
  }

  #removeEdgeAt(slot: number): Edge {
    const edge = this.#edgeAt(slot);
    this.edges.remove(slot);
    this.#emit({ kind: "edge", slot, sourceId: edge[0] });
    return edge;
  }

  #emit(change: SkeletonChange): void {
    this.revisions[change.kind]++;
    for (const listener of this.#listeners) listener(change);
  }
}
