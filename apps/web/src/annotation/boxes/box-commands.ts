import type { NamedBox } from "@lamella/annotation";
import { perAxis } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, stretchOf } from "@lamella/scene";
import { type Command, copyText, type MenuItem, type WorkspaceHandle } from "../../viewer";
import { focusField } from "../lists/focus-field";
import { BOX_NAME_ID, BOXES_TAB, type BoxEditor } from "./box-editor";
import { boxAbout, boxNumbers } from "./box-shapes";

/** The edge of a box that is made without drawing it, in pixels. */
const NEW_BOX_PIXELS = 128;

/** The menu of a box, in its row and in the panes. Whatever else works on a box adds its item here. */
export function boxMenu(editor: BoxEditor, workspace: WorkspaceHandle, box: NamedBox): MenuItem[] {
  const disabled = editor.session.editingObstacle;
  const isShown = editor.isShown(box);
  const rename = (): void => {
    editor.select(box);
    focusField(workspace, BOXES_TAB, BOX_NAME_ID, { replacing: true });
  };
  return [
    { label: "Go to the box's centre", run: () => editor.goTo(workspace, box) },
    { label: "Rename the box", disabled, run: rename },
    { label: isShown ? "Hide the box" : "Show the box", run: () => editor.setShown([box], !isShown) },
    { label: "Copy the box's extent", run: () => copyText("Extent", boxNumbers(box).join(",")) },
    {
      label: "Export the box as TIFF",
      disabled: editor.session.accountObstacle,
      run: () => editor.session.dialog.set({ name: "tiff", boxId: box.id }),
    },
    { label: "Delete the box", disabled, run: () => editor.remove(box) },
  ];
}

export const boxCommands = (editor: BoxEditor): Command[] => [
  {
    id: "box.create",
    title: "New box around the position",
    disabled: () => editor.session.editingObstacle,
    run(workspace) {
      const scene = workspace.scene.get();
      const { position, zoom } = scene.camera;
      const extent = perAxis((axis) => (NEW_BOX_PIXELS * zoom) / stretchOf(scene)[axis]);
      editor.add(boxAbout(layerToWorld(scene, ANNOTATION_SPACE).invert(position), extent));
    },
  },
  {
    id: "box.delete",
    title: "Delete the selected box",
    disabled: () => editor.session.editingObstacle ?? (editor.active ? undefined : "Select a box first"),
    run: () => editor.active && editor.remove(editor.active),
  },
  {
    id: "boxes.toggle",
    title: "Show or hide all boxes",
    run: () => editor.setShown(editor.all, editor.shown.length === 0),
  },
];
