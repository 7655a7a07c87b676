import { IconDimensions, IconRulerMeasure } from "@tabler/icons-react";
import type { Command, Drag, Hint, PointerInput, PointerTool, WorkspaceHandle } from "../extension";
import { copyText, notice } from "../input/attempt";
import { MeasureOverlay } from "./measure-overlay";
import { type Measurement, placesIn, resultsOf } from "./measurement";

type Kind = Measurement["kind"];

/** How far beside a point, in CSS pixels, the pointer is still on it. */
const REACH = 6;

/** A freehand outline takes a point every so many pixels, which evens out the steps of the screen's grid. */
const FREEHAND_STEP = 3;

/** Points this near to a plane, in shortest world steps, lie in it. */
const FLATNESS = 1e-3;

function current({ measurement }: WorkspaceHandle, kind: Kind): Measurement | undefined {
  const held = measurement.get();
  return held?.kind === kind ? held : undefined;
}

/** The index of the newest point under the pointer, or -1. */
function pointUnder({ points }: Measurement, { workspace, pane, pixel }: PointerInput, reach = REACH): number {
  return placesIn(workspace.scene.get(), pane, points).findLastIndex(
    (place) => place.isInSlice && Math.hypot(place.pixel[0] - pixel[0], place.pixel[1] - pixel[1]) <= reach,
  );
}

/** A line may go through any slices and panes. An area must stay in its plane. */
const canReach = ({ kind, points }: Measurement, { workspace, pane, voxel }: PointerInput): boolean =>
  voxel !== undefined &&
  (kind === "line" || placesIn(workspace.scene.get(), pane, points).every(({ depth }) => Math.abs(depth) < FLATNESS));

function finish({ measurement }: WorkspaceHandle): void {
  const held = measurement.get();
  measurement.set(held && held.points.length > 1 ? { ...held, isOpen: false, next: undefined } : undefined);
}

function click(kind: Kind, input: PointerInput): boolean {
  const { workspace, button, position, pane, voxel } = input;
  const held = current(workspace, kind);
  const open = held?.isOpen ? held : undefined;
  const hit = open ? pointUnder(open, input) : -1;
  // The second half of a double click lands on the newest point.
  if (open && (button === "right" || hit === open.points.length - 1 || (kind === "area" && hit === 0))) {
    finish(workspace);
    return true;
  }
  if (button !== "left" || !voxel) return false;
  const goesOn = open && canReach(open, input);
  if (open && !goesOn) notice("An area lies in one plane, so this starts a new one");
  workspace.measurement.set({
    kind,
    points: [...(goesOn ? open.points : []), position],
    isOpen: true,
    paneId: pane.id,
  });
  return true;
}

function dragPoint(held: Measurement, index: number, { measurement }: WorkspaceHandle): Drag {
  return {
    move(input) {
      if (canReach(held, input))
        measurement.set({ ...held, next: undefined, points: held.points.with(index, input.position) });
    },
  };
}

function drawOutline({ workspace, position, pane }: PointerInput): Drag {
  let outline: Measurement = { kind: "area", points: [position], isOpen: true, paneId: pane.id };
  return {
    move(input) {
      const newest = { ...outline, points: outline.points.slice(-1) };
      if (!canReach(newest, input) || pointUnder(newest, input, FREEHAND_STEP) >= 0) return;
      outline = { ...outline, points: [...outline.points, input.position] };
      workspace.measurement.set(outline);
    },
    end: () => finish(workspace),
    cancel: () => workspace.measurement.set(undefined),
  };
}

function drag(kind: Kind, start: PointerInput): Drag | undefined {
  if (start.button !== "left" || !start.voxel) return undefined;
  const held = current(start.workspace, kind);
  const index = held && canReach(held, start) ? pointUnder(held, start) : -1;
  if (held && index >= 0) return dragPoint(held, index, start.workspace);
  return kind === "area" && !held?.isOpen ? drawOutline(start) : undefined;
}

function hover(kind: Kind, input: PointerInput | undefined, workspace: WorkspaceHandle): string | undefined {
  const held = current(workspace, kind);
  const reached = held && input && canReach(held, input) ? input : undefined;
  if (held?.isOpen) workspace.measurement.set({ ...held, next: reached?.position });
  return held && !held.isOpen && reached && pointUnder(held, reached) >= 0 ? "move" : undefined;
}

function commandsFor(kind: Kind): Command[] {
  const command = (
    name: string,
    title: string,
    keys: string[],
    run: (workspace: WorkspaceHandle, held: Measurement) => unknown,
  ): Command => ({
    id: `measure.${name}`,
    title,
    keys,
    disabled: (workspace) => (current(workspace, kind) ? undefined : "Nothing is being measured"),
    run(workspace) {
      const held = current(workspace, kind);
      return held && run(workspace, held);
    },
  });
  return [
    command("finish", "Finish the measurement", ["Enter"], finish),
    command("back", "Remove the last point", ["Backspace", "Delete"], ({ measurement }, held) =>
      measurement.set(held.points.length > 1 ? { ...held, isOpen: true, points: held.points.slice(0, -1) } : undefined),
    ),
    command("copy", "Copy the measurement", ["Ctrl+C"], ({ scene }, held) =>
      copyText(...resultsOf(scene.get(), held)[0]),
    ),
    {
      id: "measure.clear",
      title: "Clear the measurement",
      keys: ["Escape"],
      run: ({ measurement }) => measurement.set(undefined),
    },
  ];
}

const CLICK_HINTS: readonly Hint[] = [
  { input: "Click", action: "Add a point" },
  { input: "Double click", action: "Finish" },
  { input: "Esc", action: "Clear" },
];

const measuring = (kind: Kind, hints: readonly Hint[]): Omit<PointerTool, "title" | "icon"> => ({
  id: kind,
  cursor: "crosshair",
  commands: commandsFor(kind),
  overlay: (pane) => <MeasureOverlay pane={pane} kind={kind} />,
  hints: (_, pane) => (pane.type === "3d" ? [] : hints),
  hover: (input, workspace) => hover(kind, input, workspace),
  click: (input) => click(kind, input),
  drag: (start) => drag(kind, start),
});

export const MEASURE_TOOLS: readonly PointerTool[] = [
  {
    ...measuring("line", CLICK_HINTS),
    title: "Line measurement",
    icon: <IconRulerMeasure size={16} />,
    keys: ["Ctrl+K I"],
  },
  {
    ...measuring("area", [{ input: "Drag", action: "Draw an outline" }, ...CLICK_HINTS]),
    title: "Area measurement",
    icon: <IconDimensions size={16} />,
    keys: ["Ctrl+K A"],
  },
];
