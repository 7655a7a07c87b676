import { add, dot, perAxis, subtract, type Vec3 } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, paneView } from "@lamella/scene";
import { IconVectorSpline } from "@tabler/icons-react";
import {
  type Drag,
  type Hint,
  type MenuItem,
  type Modifiers,
  notice,
  type PointerInput,
  type PointerTool,
} from "../../viewer";
import type { Tracer } from "./tracer";

export const SKELETON_TOOL = "skeleton";

const nodeUnder = ({ workspace, pane, pixel }: PointerInput): number | undefined =>
  workspace.viewer.pickNode(pane, pixel);

function hintsFor({ ctrl, alt, shift }: Modifiers, isPlane: boolean, mayEdit: boolean): Hint[] {
  const click = (action: string): Hint => ({ input: "Click", action });
  if (!mayEdit) return [click("Select node")];
  if (shift && alt) return [click("Join with the active node")];
  if (shift && ctrl) return [click("Cut the edge to the active node")];
  if (shift || !isPlane) return [click("Select node")];
  if (ctrl) return [click("Move the active node here")];
  return [click("Add or select node"), { input: "Drag node", action: "Move it" }];
}

/** A neurite that runs straight through the slices puts the next node right behind the active one, which still shows. */
function isBehind(tracer: Tracer, id: number, { workspace, pane, voxel }: PointerInput): boolean {
  if (!voxel) return false;
  const [{ ahead }, toWorld] = [
    paneView(workspace.scene.get(), pane),
    layerToWorld(workspace.scene.get(), ANNOTATION_SPACE),
  ];
  const tangent = toWorld.affineAt(voxel);
  // How far a step along each of the skeleton's axes leads through the pane.
  const through = perAxis((axis) => dot([tangent[axis], tangent[4 + axis], tangent[8 + axis]], ahead));
  const offset = subtract(tracer.skeleton.node(id).position, voxel);
  return Math.abs(dot(offset, through)) >= 0.999 * Math.max(...through.map(Math.abs));
}

function click(tracer: Tracer, input: PointerInput): boolean {
  const { button, ctrl, alt, shift, voxel, workspace, pane } = input;
  if (button !== "left") return false;
  const node = nodeUnder(input);
  const active = tracer.selection.nodeId;
  if (ctrl && !shift && voxel) {
    if (active === null) notice("Click a node first");
    else tracer.moveNode(active, voxel);
  } else if (node === undefined || (node === active && isBehind(tracer, node, input))) {
    if (!voxel || shift || alt) return false;
    tracer.addNode(workspace, voxel, pane.type);
  } else if (shift && alt) tracer.joinWithActive(node);
  else if (shift && ctrl) tracer.cutFromActive(node);
  else if (voxel) tracer.selection.selectNode(node);
  else tracer.goTo(workspace, node);
  return true;
}

/** The node keeps its distance from the plane, and only its last place becomes an edit. */
function dragNode(tracer: Tracer, start: PointerInput): Drag | undefined {
  const { voxel: origin, workspace } = start;
  if (!origin || start.button !== "left" || start.shift || start.alt || tracer.session.editingObstacle)
    return undefined;
  const id = (start.ctrl ? tracer.selection.nodeId : nodeUnder(start)) ?? undefined;
  if (id === undefined) return undefined;
  tracer.selection.selectNode(id);
  const { position } = tracer.skeleton.node(id);
  const placeFor = ({ voxel }: PointerInput): Vec3 => add(position, subtract(voxel ?? origin, origin));
  const cancel = (): void => workspace.viewer.setSkeletonView({ dragged: undefined });
  return {
    move: (input) => workspace.viewer.setSkeletonView({ dragged: { id, position: placeFor(input) } }),
    end(input) {
      cancel();
      tracer.moveNode(id, placeFor(input));
    },
    cancel,
  };
}

function menuFor(tracer: Tracer, input: PointerInput): MenuItem[] {
  const { workspace, voxel, pane } = input;
  const { skeleton, selection, session } = tracer;
  const disabled = session.editingObstacle;
  const id = nodeUnder(input);
  if (id === undefined) {
    if (!voxel) return [];
    return [
      { label: "Add a node here", disabled, run: () => tracer.addNode(workspace, voxel, pane.type) },
      {
        label: "Start a new tree here",
        disabled,
        run: () => tracer.addNode(workspace, voxel, pane.type, { startsTree: true }),
      },
    ];
  }
  const active = selection.nodeId;
  const linking: MenuItem[] = [];
  if (active !== null && active !== id) {
    linking.push(
      skeleton.edgeBetween(active, id)
        ? { label: `Cut the edge to node ${active}`, disabled, run: () => tracer.cutFromActive(id) }
        : { label: `Join with node ${active}`, disabled, run: () => tracer.joinWithActive(id) },
    );
  }
  const comment = (): Promise<void> => {
    selection.selectNode(id);
    return workspace.run("node.comment");
  };
  return [
    { label: `Go to node ${id}`, run: () => tracer.goTo(workspace, id) },
    ...linking,
    skeleton.branchPoints.has(id)
      ? { label: "Unmark the branch point", disabled, run: () => tracer.unmarkBranchPoint(id) }
      : { label: "Mark as a branch point", disabled, run: () => tracer.markBranchPoint(id) },
    { label: "Comment", disabled, run: comment },
    { label: `Delete node ${id}`, disabled, run: () => tracer.deleteNode(id) },
  ];
}

export const skeletonTool = (tracer: Tracer): PointerTool => ({
  id: SKELETON_TOOL,
  title: "Skeleton",
  icon: <IconVectorSpline size={16} />,
  keys: ["Ctrl+K S"],
  cursor: "crosshair",
  hints: (modifiers, pane) => hintsFor(modifiers, pane.type !== "3d", !tracer.session.editingObstacle),
  click: (input) => click(tracer, input),
  drag: (start) => dragNode(tracer, start),
  contextMenu: (input) => menuFor(tracer, input),
});
