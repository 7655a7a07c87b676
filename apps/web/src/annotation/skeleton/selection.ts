import type { Skeleton } from "@lamella/annotation";
import { additionalCoordinatesOf, createStore, type Store } from "@lamella/scene";
import type { WorkspaceHandle } from "../../viewer";
import type { AnnotationSession } from "../session";
import type { SkeletonSettings } from "./view-settings";

const TRAIL_LENGTH = 2000;

function newestOf(nodeIds: Iterable<number>): number | undefined {
  let newest: number | undefined;
  for (const id of nodeIds) newest = Math.max(newest ?? id, id);
  return newest;
}

/** The active node and tree, and which trees show. It keeps the viewer and the URL in step with them. */
export class Selection {
  readonly settings: Store<SkeletonSettings>;
  /** The active tree while no node is active, else the tree in which the active node was last seen. */
  #tree: number | null = null;
  /** Earlier active nodes. When an undo takes the active one, the newest of these in its tree stands in. */
  readonly #trail: number[] = [];
  /** Active nodes that went that way. A redo that brings one back makes it active again. */
  #vanished: number[] = [];
  #flipped: ReadonlySet<number>;
  #hidden: ReadonlySet<number> | undefined;

  constructor(
    private readonly session: AnnotationSession,
    settings: SkeletonSettings,
  ) {
    this.settings = createStore(settings);
    this.#flipped = new Set(settings.flippedTrees);
  }

  get skeleton(): Skeleton {
    return this.session.annotation.skeleton;
  }

  get nodeId(): number | null {
    const { activeNode } = this.settings.get();
    return activeNode !== undefined && this.skeleton.hasNode(activeNode) ? activeNode : null;
  }

  get treeId(): number | null {
    if (this.nodeId !== null) return this.skeleton.treeIdOf(this.nodeId);
    return this.#tree !== null && this.skeleton.trees.has(this.#tree) ? this.#tree : null;
  }

  /** The same set until it changes. */
  get hiddenTrees(): ReadonlySet<number> {
    if (this.#hidden) return this.#hidden;
    const trees = [...this.skeleton.trees.values()].filter((tree) => tree.visible === this.#flipped.has(tree.id));
    this.#hidden = new Set(trees.map((tree) => tree.id));
    return this.#hidden;
  }

  change(changes: Partial<SkeletonSettings>): void {
    if (changes.flippedTrees) [this.#flipped, this.#hidden] = [new Set(changes.flippedTrees), undefined];
    this.settings.set({ ...this.settings.get(), ...changes });
    this.session.changed();
  }

  /** Also shows its tree, since nobody can trace on one that is hidden. */
  selectNode(id: number): void {
    const { activeNode } = this.settings.get();
    if (activeNode !== undefined && this.#trail.push(activeNode) > TRAIL_LENGTH) this.#trail.shift();
    this.#vanished = [];
    this.change({ activeNode: id });
    const treeId = this.skeleton.treeIdOf(id);
    if (this.hiddenTrees.has(treeId)) this.setShown([treeId], true);
  }

  /** With its newest node, if it has any. */
  selectTree(id: number | null): void {
    this.#tree = id;
    const newest = id === null ? undefined : newestOf(this.skeleton.nodeIdsOf(id));
    this.#vanished = [];
    if (newest !== undefined) this.selectNode(newest);
    else this.change({ activeNode: undefined });
  }

  setShown(treeIds: Iterable<number>, isShown: boolean): void {
    const flipped = new Set(this.#flipped);
    for (const id of treeIds) {
      if (this.skeleton.tree(id).visible === isShown) flipped.delete(id);
      else flipped.add(id);
    }
    this.change({ flippedTrees: [...flipped] });
  }

  /** Hides these trees if any of them shows, else shows them. */
  toggle(treeIds: readonly number[]): void {
    this.setShown(
      treeIds,
      treeIds.every((id) => this.hiddenTrees.has(id)),
    );
  }

  /** Returns the function that ends the connection. */
  connect({ viewer, scene, activeNode: linked }: WorkspaceHandle): () => void {
    let shown: { skeleton: Skeleton; stop(): void } | undefined;
    const follow = (): void => {
      const { skeleton } = this;
      if (shown?.skeleton !== skeleton) {
        shown?.stop();
        this.#hidden = undefined;
        shown = {
          skeleton,
          stop: skeleton.subscribe((change) => change.kind === "tree" && this.#recheckTree(change.id)),
        };
        viewer.setSkeleton(skeleton);
      }
      if (!this.session.preview) this.#replaceVanishedNode();
      const { nodeSize, clippingDistance } = this.settings.get();
      const activeNode = this.nodeId ?? undefined;
      viewer.setSkeletonView({ activeNode, hiddenTrees: this.hiddenTrees, nodeSize, clippingDistance });
      linked.set(activeNode);
    };
    const followLink = (): void => {
      const id = linked.get();
      if (id !== undefined && id !== this.nodeId && this.skeleton.hasNode(id)) this.selectNode(id);
    };
    let shownCoordinates = "[]";
    const followAxes = (): void => {
      const additionalCoordinates = additionalCoordinatesOf(scene.get().layers);
      if (JSON.stringify(additionalCoordinates) !== shownCoordinates) viewer.setSkeletonView({ additionalCoordinates });
      shownCoordinates = JSON.stringify(additionalCoordinates);
    };
    followLink();
    followAxes();
    const stops = [
      scene.subscribe(followAxes),
      this.session.subscribe(follow),
      linked.subscribe(followLink),
      () => shown?.stop(),
    ];
    follow();
    return () => {
      for (const stop of stops) stop();
    };
  }

  #recheckTree(id: number): void {
    const isHidden = this.skeleton.trees.get(id)?.visible === this.#flipped.has(id);
    if (isHidden !== this.#hidden?.has(id)) this.#hidden = undefined;
  }

  #replaceVanishedNode(): void {
    const { skeleton } = this;
    const settings = this.settings.get();
    let { activeNode } = settings;
    if (activeNode !== undefined && !skeleton.hasNode(activeNode)) {
      this.#vanished.push(activeNode);
      activeNode = this.#standIn();
    }
    while (this.#vanished.length > 0 && skeleton.hasNode(this.#vanished[this.#vanished.length - 1])) {
      if (activeNode !== undefined) this.#trail.push(activeNode);
      activeNode = this.#vanished.pop();
    }
    if (activeNode !== undefined) this.#tree = skeleton.treeIdOf(activeNode);
    if (activeNode !== settings.activeNode) this.settings.set({ ...settings, activeNode });
  }

  /** Stays in the vanished node's tree while that exists, so that the next click does not extend another neurite. */
  #standIn(): number | undefined {
    const { skeleton } = this;
    if (this.#tree === null || !skeleton.trees.has(this.#tree))
      return this.#trail.findLast((id) => skeleton.hasNode(id));
    const members = skeleton.nodeIdsOf(this.#tree);
    return this.#trail.findLast((id) => members.has(id)) ?? newestOf(members);
  }
}
