import type { NamedBox } from "@lamella/annotation";
import { type Box, boxContains, product, subtract } from "@lamella/geometry";
import { type Pane, paneView } from "@lamella/scene";
import { type BoxGrip, boxLinesIn, gripAt } from "@lamella/viewer";
import { IconShape } from "@tabler/icons-react";
import type { ReactNode } from "react";
import {
  type Drag,
  type Hint,
  type Modifiers,
  notice,
  PaneTag,
  type PointerInput,
  type PointerTool,
  useStore,
  useWorkspace,
} from "../../viewer";
import { useSession } from "../session";
import { boxCommands, boxMenu } from "./box-commands";
import { BOXES_TAB, type BoxEditor, boxName } from "./box-editor";
import { boxOver, movedBox, resizedBox } from "./box-shapes";

/** For a line that runs to the right, and for each eighth of a turn clockwise from there. */
const RESIZE_CURSORS = ["ns-resize", "nesw-resize", "ew-resize", "nwse-resize"];

function gripUnder(editor: BoxEditor, { workspace, pane, pixel }: PointerInput): BoxGrip<NamedBox> | undefined {
  const scene = workspace.scene.get();
  return gripAt(scene, paneView(scene, pane), pixel, editor.shown, editor.active);
}

/** The box whose outline is under the pointer, else the smallest around it. */
function boxUnder(editor: BoxEditor, input: PointerInput): NamedBox | undefined {
  const around = editor.shown.filter((box) => input.voxel && boxContains(box, input.voxel));
  return gripUnder(editor, input)?.box ?? around.sort((a, b) => product(a.size) - product(b.size)).at(0);
}

function resizeCursor({ lines }: BoxGrip<NamedBox>, { pixel }: PointerInput): string {
  // Each line's direction away from the pointer. At a corner, their difference runs across the corner.
  const [first, second = [0, 0]] = lines.map(({ from, to }) => {
    const [x, y] = [to[0] - from[0], to[1] - from[1]];
    const away = (from[0] + x / 2 - pixel[0]) * x + (from[1] + y / 2 - pixel[1]) * y < 0 ? -1 : 1;
    return [x, y].map((part) => (away * part) / (Math.hypot(x, y) || 1));
  });
  const eighths = Math.round((Math.atan2(first[1] - second[1], first[0] - second[0]) * 4) / Math.PI);
  return RESIZE_CURSORS[(eighths + 4) % 4];
}

function hover(editor: BoxEditor, input: PointerInput | undefined): string | undefined {
  if (!input?.voxel || editor.session.editingObstacle) return "default";
  if (input.ctrl) return boxUnder(editor, input) ? "move" : "default";
  const grip = gripUnder(editor, input);
  return grip && resizeCursor(grip, input);
}

/** Shows `box` in the shape that the pointer gives it, and commits the last one. */
function shaping(
  editor: BoxEditor,
  box: NamedBox,
  shapeAt: (input: PointerInput) => Box,
  commit: (shape: Box) => void,
): Drag {
  const cancel = (): void => editor.draft.set(undefined);
  return {
    move: (input) => editor.draft.set({ ...box, ...shapeAt(input) }),
    end(input) {
      cancel();
      commit(shapeAt(input));
    },
    cancel,
  };
}

function drag(editor: BoxEditor, start: PointerInput): Drag | undefined {
  const { voxel: origin, button, ctrl, workspace } = start;
  if (!origin || button !== "left") return undefined;
  if (editor.session.editingObstacle) return void notice(editor.session.editingObstacle);
  const grip = ctrl ? undefined : gripUnder(editor, start);
  const box = ctrl ? boxUnder(editor, start) : grip?.box;
  if (!box && ctrl) return undefined;
  workspace.tab.set(BOXES_TAB);
  if (!box) {
    const drawn = ({ voxel }: PointerInput): Box => boxOver(origin, voxel ?? origin);
    return shaping(editor, editor.blank(drawn(start)), drawn, (shape) => editor.add(shape));
  }
  editor.select(box);
  const faces = grip?.lines.flatMap(({ face }) => face ?? []);
  const shapeAt = ({ position }: PointerInput): Box => {
    const shift = subtract(position, start.position);
    return faces ? resizedBox(box, faces, shift) : movedBox(box, shift);
  };
  return shaping(editor, box, shapeAt, (shape) => editor.reshape(box, shape));
}

function hintsFor({ ctrl }: Modifiers, mayDrag: boolean): Hint[] {
  const select = { input: "Click", action: "Select box" };
  if (!mayDrag) return [select];
  if (ctrl) return [{ input: "Drag", action: "Move box" }];
  return [
    { input: "Drag", action: "Draw box" },
    { input: "Drag edge", action: "Resize" },
    { input: "Ctrl+drag", action: "Move box" },
    select,
  ];
}

/** The name and size of the box in hand, above its outline. */
function BoxTag({ editor, pane }: { editor: BoxEditor; pane: Pane }): ReactNode {
  useSession(editor.session);
  const workspace = useWorkspace();
  const scene = useStore(workspace.scene);
  const isActive = useStore(workspace.activePane, (id) => id === pane.id);
  const box = useStore(editor.draft) ?? editor.active;
  if (!box || !isActive || !editor.isShown(box)) return null;
  const ends = boxLinesIn(scene, paneView(scene, pane))(box).flatMap(({ from, to }) => [from, to]);
  if (ends.length === 0) return null;
  const [xs, ys] = [0, 1].map((axis) => ends.map((end) => end[axis]));
  return (
    <PaneTag pane={pane} at={[(Math.min(...xs) + Math.max(...xs)) / 2, Math.min(...ys)]}>
      {boxName(box)} · {box.size.join(" × ")}
    </PaneTag>
  );
}

export const boxTool = (editor: BoxEditor): PointerTool => ({
  id: "box",
  title: "Box",
  icon: <IconShape size={16} />,
  keys: ["Ctrl+K X"],
  cursor: "crosshair",
  commands: [
    ...boxCommands(editor).flatMap((command) =>
      command.id === "box.delete" ? { ...command, keys: ["Delete", "Backspace"] } : [],
    ),
    { id: "box.deselect", title: "Select no box", keys: ["Escape"], run: () => editor.select(undefined) },
  ],
  overlay: (pane) => <BoxTag editor={editor} pane={pane} />,
  hints: (modifiers, pane) => hintsFor(modifiers, pane.type !== "3d" && !editor.session.editingObstacle),
  hover: (input) => hover(editor, input),
  drag: (start) => drag(editor, start),
  click(input) {
    if (input.button !== "left") return false;
    editor.select(boxUnder(editor, input));
    if (editor.active) input.workspace.tab.set(BOXES_TAB);
    return true;
  },
  contextMenu(input) {
    const box = boxUnder(editor, input);
    return box ? boxMenu(editor, input.workspace, box) : [];
  },
});
