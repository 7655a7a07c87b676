import {
  addNodeActions,
  cutActions,
  deleteNodeActions,
  joinActions,
  listBranchPoints,
  listComments,
  makeNode,
  newTree,
  refuse,
  type Skeleton,
  type Tree,
} from "@lamella/annotation";
import { equal, subtract, type Vec3 } from "@lamella/geometry";
import { additionalCoordinatesOf, anglesOf, commandsForLink, type PaneType } from "@lamella/scene";
import type { WorkspaceHandle } from "../../viewer";
import type { AnnotationSession } from "../session";
import type { Selection } from "./selection";

const VIEWPORTS: Readonly<Record<PaneType, number>> = { xy: 0, yz: 1, xz: 2, "3d": 3 };

/** What an annotator does to the skeleton. The mouse, the keys and the panels all come here. */
export class Tracer {
  /** From the node before the newest one to that one. */
  direction: Vec3 | undefined;

  constructor(
    readonly session: AnnotationSession,
    readonly selection: Selection,
  ) {}

  get skeleton(): Skeleton {
    return this.selection.skeleton;
  }

  get #activeNode(): number {
    return this.selection.nodeId ?? refuse("Click a node first");
  }

  goTo(workspace: WorkspaceHandle, nodeId: number): void {
    this.selection.selectNode(nodeId);
    const { position, additionalCoordinates } = this.skeleton.node(nodeId);
    workspace.scene.run(...commandsForLink(workspace.scene.get(), { additionalCoordinates }));
    workspace.centerOn(position);
  }

  addNode(workspace: WorkspaceHandle, position: Vec3, pane: PaneType, { startsTree = false } = {}): void {
    const { session, selection, skeleton } = this;
    const { nextId } = session.sync;
    const active = startsTree ? { nodeId: null, treeId: null } : { nodeId: selection.nodeId, treeId: selection.treeId };
    const { viewer, scene } = workspace;
    const mag = Math.log2(Math.max(...(viewer.status.get().layers.at(0)?.mag ?? [1])));
    const view = {
      viewport: VIEWPORTS[pane],
      mag,
      rotation: anglesOf(scene.get().camera.orientation),
      additionalCoordinates: additionalCoordinatesOf(scene.get().layers),
      time: Date.now(),
    };
    let id = 0;
    const isAdded = session.edit(() => {
      id = nextId("node");
      const radius = active.nodeId === null ? 1 : skeleton.node(active.nodeId).radius;
      return addNodeActions(skeleton, makeNode(id, position, { ...view, radius }), active, nextId);
    });
    if (!isAdded) return;
    if (active.nodeId !== null) this.direction = subtract(position, skeleton.node(active.nodeId).position);
    if (selection.settings.get().centerOnNewNode) this.goTo(workspace, id);
    else selection.selectNode(id);
  }

  moveNode(id: number, position: Vec3): void {
    if (this.skeleton.hasNode(id) && equal(position, this.skeleton.node(id).position)) return;
    this.session.edit(() => [{ type: "updateNode", id, changes: { position } }]);
  }

  /** If it was active, its oldest neighbour becomes so. */
  deleteNode(id: number): void {
    const { session, selection, skeleton } = this;
    const heir =
      id === selection.nodeId
        ? skeleton
            .neighborsOf(id)
            .sort((a, b) => a - b)
            .at(0)
        : selection.nodeId;
    const treeId = skeleton.treeIdOf(id);
    if (!session.edit(() => deleteNodeActions(skeleton, id, session.sync.nextId))) return;
    if (heir === undefined) selection.selectTree(treeId);
    else if (heir !== null) selection.selectNode(heir);
  }

  joinWithActive(id: number): void {
    this.session.edit(() => joinActions(this.skeleton, this.#activeNode, id));
  }

  cutFromActive(id: number): void {
    this.session.edit(() => cutActions(this.skeleton, this.#activeNode, id, this.session.sync.nextId));
  }

  addTree(): void {
    let id = 0;
    const isAdded = this.session.edit(() => {
      const tree = newTree(this.skeleton, this.session.sync.nextId);
      id = tree.id;
      return [{ type: "addTree", tree }];
    });
    if (isAdded) this.selection.selectTree(id);
  }

  changeTree(id: number, changes: Partial<Omit<Tree, "id">>): void {
    this.session.edit(() => [{ type: "updateTree", id, changes }]);
  }

  deleteTree(id: number): void {
    if (this.session.edit(() => [{ type: "removeTree", id }])) this.selection.selectTree(null);
  }

  setComment(nodeId: number, text: string): void {
    this.session.edit(() => [{ type: "setComment", nodeId, text: text.trim() || null }]);
  }

  /** It goes on top of the stack even if a file's times lie in the future. */
  markBranchPoint(nodeId: number): void {
    const time = Math.max(Date.now(), (listBranchPoints(this.skeleton).at(0)?.time ?? 0) + 1);
    this.session.edit(() => [{ type: "setBranchPoint", nodeId, time }]);
  }

  unmarkBranchPoint(nodeId: number): boolean {
    return this.session.edit(() => [{ type: "setBranchPoint", nodeId, time: null }]);
  }

  /** Jumps to the newest branch point, and unmarks it. */
  popBranchPoint(workspace: WorkspaceHandle): void {
    const [{ nodeId }] = listBranchPoints(this.skeleton);
    if (this.unmarkBranchPoint(nodeId)) this.goTo(workspace, nodeId);
  }

  /** To the neighbour with the next higher or lower id, which is the way the tracing went. */
  stepAlongTree(workspace: WorkspaceHandle, way: 1 | -1): void {
    const from = this.#activeNode;
    const ahead = this.skeleton.neighborsOf(from).filter((id) => (id - from) * way > 0);
    if (ahead.length > 0) this.goTo(workspace, way * Math.min(...ahead.map((id) => id * way)));
  }

  stepThroughComments(workspace: WorkspaceHandle, way: 1 | -1): void {
    const ids = listComments(this.skeleton).map(({ nodeId }) => nodeId);
    if (way < 0) ids.reverse();
    const from = this.selection.nodeId;
    this.goTo(workspace, ids.find((id) => from === null || (id - from) * way > 0) ?? ids[0]);
  }
}
