import { add, applyAffine, invertAffine, perAxis, subtract } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, paneView, sliceStep } from "@lamella/scene";
import type { Command, WorkspaceHandle } from "../../viewer";
import { focusField } from "../lists/focus-field";
import type { Tracer } from "./tracer";

export const TREES_TAB = "trees";
export const COMMENTS_TAB = "comments";
export const TREE_SEARCH_ID = "tree-search";
export const COMMENT_FIELD_ID = "node-comment";

export function skeletonCommands(tracer: Tracer): Command[] {
  const { session, selection } = tracer;
  const unlessEditable = (): string | undefined => session.editingObstacle;
  const unlessNode = (): string | undefined => (selection.nodeId === null ? "Click a node first" : undefined);
  const unlessEditableNode = (): string | undefined => unlessEditable() ?? unlessNode();
  const unlessComments = (): string | undefined =>
    tracer.skeleton.comments.size > 0 ? undefined : "There are no comments";
  const onNode =
    (run: (id: number, workspace: WorkspaceHandle) => void): Command["run"] =>
    (workspace) =>
      selection.nodeId === null || run(selection.nodeId, workspace);

  const nudge = (name: string, side: "right" | "down", way: number): Command => ({
    id: `node.move${name}`,
    title: `Move the active node ${name.toLowerCase()}`,
    keys: [`Ctrl+Arrow${name}`],
    repeat: "keyboard",
    disabled: unlessEditableNode,
    run: onNode((id, { viewer, activePane, scene }) => {
      const view = paneView(scene.get(), viewer.panes.find((pane) => pane.id === activePane.get()) ?? viewer.panes[0]);
      const { position } = tracer.skeleton.node(id);
      const toLayer = invertAffine(layerToWorld(scene.get(), ANNOTATION_SPACE).affineAt(position));
      const onScreen = sliceStep({ ...view, ahead: view[side] });
      const step = subtract(applyAffine(toLayer, onScreen), applyAffine(toLayer, [0, 0, 0]));
      const longest = Math.max(...step.map(Math.abs));
      tracer.moveNode(
        id,
        add(
          position,
          perAxis((axis) => Math.round((step[axis] * way) / longest)),
        ),
      );
    }),
  });

  const stepping = (name: "next" | "previous", way: 1 | -1, nodeKey: string, commentKey: string): Command[] => [
    {
      id: `node.${name}`,
      title: `Go to the ${name} node`,
      keys: [nodeKey],
      repeat: "keyboard",
      disabled: unlessNode,
      run: (workspace) => tracer.stepAlongTree(workspace, way),
    },
    {
      id: `comment.${name}`,
      title: `Go to the ${name} comment`,
      keys: [commentKey],
      disabled: unlessComments,
      run: (workspace) => tracer.stepThroughComments(workspace, way),
    },
  ];

  return [
    { id: "tree.create", title: "New tree", keys: ["C"], disabled: unlessEditable, run: () => tracer.addTree() },
    {
      id: "tree.delete",
      title: "Delete the active tree",
      disabled: () => unlessEditable() ?? (selection.treeId === null ? "Choose a tree first" : undefined),
      run: () => selection.treeId === null || tracer.deleteTree(selection.treeId),
    },
    {
      id: "tree.search",
      title: "Search trees",
      keys: ["Ctrl+Shift+F"],
      run: (workspace) => focusField(workspace, TREES_TAB, TREE_SEARCH_ID),
    },
    {
      id: "trees.toggle",
      title: "Show or hide all trees",
      keys: ["1"],
      run: () => selection.toggle([...tracer.skeleton.trees.keys()]),
    },
    {
      id: "trees.toggleInactive",
      title: "Show or hide the inactive trees",
      keys: ["2"],
      run: () => selection.toggle([...tracer.skeleton.trees.keys()].filter((id) => id !== selection.treeId)),
    },
    {
      id: "node.delete",
      title: "Delete the active node",
      keys: ["Delete", "Backspace"],
      disabled: unlessEditableNode,
      run: onNode((id) => tracer.deleteNode(id)),
    },
    {
      id: "node.center",
      title: "Centre on the active node",
      keys: ["S"],
      disabled: unlessNode,
      run: onNode((id, workspace) => tracer.goTo(workspace, id)),
    },
    {
      id: "node.comment",
      title: "Comment on the active node",
      disabled: unlessEditableNode,
      run: (workspace) => focusField(workspace, COMMENTS_TAB, COMMENT_FIELD_ID),
    },
    {
      id: "branchPoint.mark",
      title: "Mark a branch point",
      keys: ["B"],
      disabled: unlessEditableNode,
      run: onNode((id) => tracer.markBranchPoint(id)),
    },
    {
      id: "branchPoint.jump",
      title: "Jump to the last branch point",
      keys: ["J"],
      disabled: () =>
        unlessEditable() ?? (tracer.skeleton.branchPoints.size > 0 ? undefined : "No branch point is left"),
      run: (workspace) => tracer.popBranchPoint(workspace),
    },
    ...stepping("next", 1, "Ctrl+.", "N"),
    ...stepping("previous", -1, "Ctrl+,", "P"),
    nudge("Left", "right", -1),
    nudge("Right", "right", 1),
    nudge("Up", "down", -1),
    nudge("Down", "down", 1),
  ];
}
