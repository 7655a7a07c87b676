import { type AdditionalCoordinates, NONE, type Skeleton, type SkeletonChange } from "@lamella/annotation";
import { layerPoint, type Transform, type Vec3 } from "@lamella/geometry";
import { InstanceRows } from "./instance-rows";
import { EDGE_ROW, NODE_ROW, Style } from "./skeleton-shaders";
import { SpatialIndex } from "./spatial-index";

/** How one person sees a skeleton. None of it is part of the annotation. */
export interface SkeletonView {
  readonly activeNode: number | undefined;
  /** Tree ids. The viewer does not read `Tree.visible`. Pass a new set to change it. */
  readonly hiddenTrees: ReadonlySet<number>;
  /** A node's diameter, in CSS pixels. */
  readonly nodeSize: number;
  /** How far from a plane the skeleton still shows, in nanometres. The plane's own slice always does. */
  readonly clippingDistance: number;
  /** Nodes that lie elsewhere on one of these axes are hidden. Pass a new list only to change it. */
  readonly additionalCoordinates: AdditionalCoordinates;
  /** A node that shows at this position, given as it would be stored, until the drag ends. */
  readonly dragged: { readonly id: number; readonly position: Vec3 } | undefined;
}

export const DEFAULT_SKELETON_VIEW: SkeletonView = {
  activeNode: undefined,
  hiddenTrees: new Set(),
  nodeSize: 7,
  clippingDistance: 50,
  additionalCoordinates: [],
  dragged: undefined,
};

/** Rows by slot, and an index of those that are shown. */
export interface IndexedRows {
  readonly rows: InstanceRows;
  readonly index: SpatialIndex;
}

function indexedRows(rows: InstanceRows, points: 1 | 2): IndexedRows {
  return { rows, index: new SpatialIndex((slot, at) => rows.data[slot * rows.stride + (at % (3 * points))]) };
}

function put({ rows, index }: IndexedRows, slot: number, values: readonly number[] | undefined): void {
  index.remove(slot);
  rows.write(slot, values ?? new Float32Array(rows.stride));
  if (values) index.insert(slot);
}

interface TreeLook {
  readonly rgb: number;
  readonly edgesVisible: boolean;
}

/** A skeleton as rows for the GPU, kept up to date at the cost of what changes. */
export class SkeletonMirror {
  readonly nodes = indexedRows(new InstanceRows(NODE_ROW), 1);
  readonly edges = indexedRows(new InstanceRows(EDGE_ROW), 2);
  readonly stop: () => void;
  private readonly looks = new Map<number, TreeLook>();
  private readonly staleNodes = new Set<number>();
  private readonly staleEdges = new Set<number>();

  constructor(
    readonly skeleton: Skeleton,
    private view: SkeletonView,
    onChange: () => void,
    /** A spline. The rows then hold positions in the world, since its inverse can only be searched for. */
    readonly bend?: Transform<"layer", "world">,
  ) {
    for (const id of skeleton.trees.keys()) this.readLook(id);
    for (let slot = 0; slot < skeleton.nodes.slotCount; slot++) this.writeNode(slot);
    for (let slot = 0; slot < skeleton.edges.slotCount; slot++) this.writeEdge(slot);
    this.stop = skeleton.subscribe((change) => {
      this.note(change);
      onChange();
    });
  }

  setView(view: SkeletonView): void {
    const before = this.view;
    this.view = view;
    for (const { activeNode, dragged } of [before, view]) this.markNodes([activeNode ?? NONE, dragged?.id ?? NONE]);
    if (before.additionalCoordinates !== view.additionalCoordinates) this.markNodes(this.skeleton.nodes.allIds());
    if (before.hiddenTrees === view.hiddenTrees) return;
    for (const id of this.skeleton.trees.keys()) {
      if (before.hiddenTrees.has(id) !== view.hiddenTrees.has(id)) this.markNodes(this.skeleton.nodeIdsOf(id));
    }
  }

  /** Takes in the changes since the last call. */
  refresh(): void {
    for (const slot of this.staleNodes) {
      this.writeNode(slot);
      for (const edge of this.skeleton.edges.at(slot)) this.staleEdges.add(edge);
    }
    for (const slot of this.staleEdges) this.writeEdge(slot);
    this.staleNodes.clear();
    this.staleEdges.clear();
  }

  private note(change: SkeletonChange): void {
    if (change.kind === "node") this.staleNodes.add(change.slot);
    else if (change.kind === "edge") this.staleEdges.add(change.slot);
    else if (!this.skeleton.trees.has(change.id)) this.looks.delete(change.id);
    else if (this.readLook(change.id)) this.markNodes(this.skeleton.nodeIdsOf(change.id));
  }

  /** Returns whether the look is another than before. */
  private readLook(treeId: number): boolean {
    const { color, edgesVisible } = this.skeleton.tree(treeId);
    const rgb = color.reduce((packed, part) => packed * 256 + Math.round(part * 255), 0);
    const before = this.looks.get(treeId);
    this.looks.set(treeId, { rgb, edgesVisible });
    return before?.rgb !== rgb || before.edgesVisible !== edgesVisible;
  }

  private markNodes(ids: Iterable<number>): void {
    for (const id of ids) {
      const slot = this.skeleton.nodes.slotOf(id);
      if (slot !== undefined) this.staleNodes.add(slot);
    }
  }

  /** Undefined for a free slot and for a hidden node. */
  private lookOf(nodeSlot: number): TreeLook | undefined {
    const { ids, treeIds } = this.skeleton.nodes;
    if (nodeSlot === NONE || ids[nodeSlot] === NONE || this.view.hiddenTrees.has(treeIds[nodeSlot])) return undefined;
    const isElsewhere = this.skeleton.nodes
      .additionalCoordinatesAt(nodeSlot)
      ?.some((own) =>
        this.view.additionalCoordinates.some(({ name, value }) => name === own.name && value !== own.value),
      );
    return isElsewhere ? undefined : this.looks.get(treeIds[nodeSlot]);
  }

  private centerOf(slot: number): Vec3 {
    const { nodes } = this.skeleton;
    const { dragged } = this.view;
    const [x, y, z] = dragged?.id === nodes.ids[slot] ? dragged.position : nodes.positionAt(slot);
    const center = layerPoint([x + 0.5, y + 0.5, z + 0.5]);
    return this.bend?.apply(center) ?? center;
  }

  private writeNode(slot: number): void {
    const { nodes, branchPoints, comments } = this.skeleton;
    const [id, look] = [nodes.ids[slot], this.lookOf(slot)];
    const style =
      Style.shown |
      (id === this.view.activeNode ? Style.active : 0) |
      (branchPoints.has(id) ? Style.branchPoint : 0) |
      (comments.has(id) ? Style.commented : 0);
    put(this.nodes, slot, look && [...this.centerOf(slot), look.rgb, style]);
  }

  private writeEdge(slot: number): void {
    const { ends } = this.skeleton.edges;
    const [source, target] = [ends[2 * slot], ends[2 * slot + 1]];
    const look = this.lookOf(source) && this.lookOf(target);
    const drawnAt = (node: number): number[] => [...this.nodes.rows.row(node)].slice(0, 3);
    const row = look?.edgesVisible ? [...drawnAt(source), ...drawnAt(target), look.rgb, Style.shown] : undefined;
    put(this.edges, slot, row);
  }
}
