import type { Box } from "@lamella/geometry";
import {
  IconBrush,
  IconBucketDroplet,
  IconColorPicker,
  IconEraser,
  IconLasso,
  IconLassoOff,
  IconWand,
} from "@tabler/icons-react";
import type { Drag, Hint, Modifiers, PointerInput, PointerTool } from "../../viewer";
import { newSegmentCommand, quickSelectCommands, stepBrushSize } from "./commands";
import { fillAt } from "./filling";
import { BrushOutline, OutlineOverlay } from "./overlays";
import type { Manner, Painter } from "./painter";
import type { QuickSelection } from "./quick-selection";
import { Strokes } from "./strokes";
import {
  BrushOptions,
  FillOptions,
  OverwriteOption,
  QuickSelectOptions,
  SegmentOptions,
  SliceOptions,
} from "./tool-options";

const PICK_HINT: Hint = { input: "Shift+click", action: "Pick segment" };

const picks = ({ shift, ctrl }: Modifiers): boolean => shift && !ctrl;

const isOnPlane = ({ pane, button, alt }: PointerInput): boolean =>
  pane.type !== "3d" && !alt && (button === "left" || button === "eraser");

/** Ctrl switches the overwrite mode, and Ctrl+Shift or the back of a pen erases. */
const mannerOf = ({ ctrl, shift }: Modifiers, erases: boolean): Manner => ({
  erases: erases || (ctrl && shift),
  flipped: ctrl && !shift,
});

export function paintingTools(painter: Painter, selection: QuickSelection, boxes: () => readonly Box[]): PointerTool[] {
  const { state } = painter;
  const strokes = new Strokes(painter);

  function strokeHints(modifiers: Modifiers, isEraser: boolean): Hint[] {
    const { erases, flipped } = mannerOf(modifiers, isEraser);
    const isSparing = state.settings.get().onlyEmpty !== flipped;
    const actions = erases ? ["Erase", "Erase the active segment"] : ["Paint", "Paint empty voxels"];
    return [{ input: "Drag", action: actions[Number(isSparing)] }];
  }

  /** What every painting tool does, around the `press` and the hints that are its own. */
  function tool(
    own: Omit<PointerTool, "hints" | "press"> & {
      hints(modifiers: Modifiers): Hint[];
      press?(start: PointerInput): Drag;
    },
  ): PointerTool {
    const commands = [{ ...newSegmentCommand(painter), keys: ["C"] }, ...(own.commands ?? [])];
    return {
      cursor: "crosshair",
      ...own,
      commands,
      options: (
        <>
          <SegmentOptions state={state} />
          {own.options}
        </>
      ),
      hints(modifiers, pane) {
        if (pane.type === "3d" || modifiers.alt) return [];
        if (!picks(modifiers)) return [...own.hints(modifiers), PICK_HINT];
        return [{ ...PICK_HINT, input: "Click" }, ...(own.wheel ? [{ input: "Wheel", action: "Brush size" }] : [])];
      },
      press(start) {
        if (!isOnPlane(start) || picks(start)) return undefined;
        return own.press?.(start);
      },
      click(input) {
        if (!isOnPlane(input)) return false;
        if (picks(input) || !own.click) void painter.pick(input);
        else own.click(input);
        return true;
      },
      contextMenu: (input) =>
        input.pane.type === "3d" ? [] : [{ label: "Pick the segment here", run: () => painter.pick(input) }],
    };
  }

  function stroking(
    kind: "brush" | "lasso",
    erases: boolean,
    look: Pick<PointerTool, "id" | "title" | "keys" | "icon">,
  ): PointerTool {
    const isBrush = kind === "brush";
    function wheel(input: PointerInput, steps: number): boolean {
      if (picks(input)) stepBrushSize(state, steps);
      return picks(input);
    }
    return tool({
      ...look,
      options: (
        <>
          <OverwriteOption state={state} erases={erases} />
          {isBrush && <BrushOptions state={state} />}
          {!erases && <SliceOptions />}
        </>
      ),
      overlay: (pane) =>
        isBrush ? (
          <BrushOutline pane={pane} state={state} erases={erases} />
        ) : (
          <OutlineOverlay pane={pane} outline={strokes.lassoOutline} isDashed={erases} />
        ),
      hints: (modifiers) => strokeHints(modifiers, erases),
      press: (start) => strokes[kind](start, mannerOf(start, erases || start.button === "eraser")),
      wheel: isBrush ? wheel : undefined,
    });
  }

  return [
    stroking("brush", false, { id: "brush", title: "Brush", keys: ["Ctrl+K B"], icon: <IconBrush size={16} /> }),
    stroking("lasso", false, { id: "lasso", title: "Lasso", keys: ["Ctrl+K L"], icon: <IconLasso size={16} /> }),
    stroking("brush", true, { id: "eraser", title: "Eraser", keys: ["Ctrl+K E"], icon: <IconEraser size={16} /> }),
    stroking("lasso", true, {
      id: "lassoEraser",
      title: "Lasso eraser",
      keys: ["Ctrl+K R"],
      icon: <IconLassoOff size={16} />,
    }),
    tool({
      id: "fill",
      title: "Fill",
      icon: <IconBucketDroplet size={16} />,
      keys: ["Ctrl+K F"],
      options: (
        <>
          <OverwriteOption state={state} />
          <FillOptions state={state} />
        </>
      ),
      hints: () => [{ input: "Click", action: "Fill" }],
      click(input) {
        if (input.button === "left") void fillAt(painter, input, boxes());
        return true;
      },
    }),
    tool({
      id: "quickSelect",
      title: "Quick select",
      icon: <IconWand size={16} />,
      keys: ["Ctrl+K Q"],
      commands: quickSelectCommands(selection),
      options: (
        <>
          <OverwriteOption state={state} />
          <QuickSelectOptions selection={selection} />
        </>
      ),
      overlay: (pane) => <OutlineOverlay pane={pane} outline={selection.outline} isDashed />,
      hints: () => [
        { input: "Click", action: "Select region" },
        { input: "Drag", action: "Select in a rectangle" },
        { input: "Enter", action: "Paint it" },
      ],
      press: (start) => selection.press(start),
    }),
    tool({
      id: "pipette",
      title: "Pipette",
      icon: <IconColorPicker size={16} />,
      keys: ["Ctrl+K P"],
      hints: () => [{ input: "Click", action: "Pick segment" }],
    }),
  ];
}
