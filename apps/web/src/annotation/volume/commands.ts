import { type Command, notice, type WorkspaceHandle } from "../../viewer";
import { spanSlices } from "./filling";
import { type Painter, unlessRefused } from "./painter";
import type { QuickSelection } from "./quick-selection";
import { BRUSH_SIZES } from "./settings";
import type { VolumeState } from "./volume-state";

const SIZE_PER_STEP = 1.15;

export const BRUSH_PRESETS = ["small", "medium", "large"] as const;

export function setBrushSize(state: VolumeState, size: number): void {
  state.change({ brushSize: Math.min(BRUSH_SIZES.max, Math.max(BRUSH_SIZES.min, Math.round(size))) });
}

/** By at least 1, since rounding would hold a small brush where it is. */
export function stepBrushSize(state: VolumeState, way: number): void {
  const { brushSize } = state.settings.get();
  setBrushSize(state, brushSize + way * Math.max(1, Math.abs(brushSize * (SIZE_PER_STEP ** way - 1))));
}

/** It has no key of its own, since C is the skeleton's except while a painting tool is in hand. */
export const newSegmentCommand = (painter: Painter): Command => ({
  id: "segment.create",
  title: "New segment",
  disabled: () => painter.state.session.editingObstacle,
  run: (workspace) =>
    painter.state.session.run("Cannot make a segment", () => painter.newSegment(painter.ensureLayer(workspace).id)),
});

export function volumeCommands(painter: Painter): Command[] {
  const { state } = painter;
  const { session } = state;
  const spanning = (how: "interpolate" | "extrude", title: string, key: string): Command => ({
    id: `segment.${how}`,
    title,
    keys: [key],
    disabled: () => session.editingObstacle ?? (state.segment ? undefined : "Paint a segment on a slice first"),
    run(workspace: WorkspaceHandle) {
      const { panes } = workspace.viewer;
      return spanSlices(painter, workspace, panes.find(({ id }) => id === workspace.activePane.get()) ?? panes[0], how);
    },
  });
  const sizing = (name: string, key: string, way: number): Command => ({
    id: `brush.${name}`,
    title: `Make the brush ${name}`,
    keys: [key],
    repeat: "keyboard",
    run: () => stepBrushSize(state, way),
  });
  const switching = (
    id: string,
    setting: "onlyEmpty" | "fillIn3d" | "fillInBox",
    on: string,
    off: string,
  ): Command => ({
    id,
    title: `${on}: on or off`,
    run() {
      state.change({ [setting]: !state.settings.get()[setting] });
      notice(state.settings.get()[setting] ? on : off);
    },
  });
  return [
    newSegmentCommand(painter),
    spanning("interpolate", "Interpolate from the last painted slice", "V"),
    spanning("extrude", "Extrude the last painted slice to this one", "Shift+V"),
    sizing("larger", "Shift+I", 1),
    sizing("smaller", "Shift+O", -1),
    ...BRUSH_PRESETS.map((name, index) => ({
      id: `brush.${name}`,
      title: `Take the ${name} brush`,
      keys: [`Ctrl+K ${index + 1}`],
      run: () => setBrushSize(state, BRUSH_SIZES[name]),
    })),
    switching("paint.onlyEmpty", "onlyEmpty", "Paint only empty voxels", "Paint over everything"),
    switching("fill.3d", "fillIn3d", "Fill in 3D", "Fill in 2D"),
    switching("fill.inBox", "fillInBox", "Fill only inside the box", "Fill across boxes"),
    {
      id: "volume.add",
      title: "Add an empty volume layer",
      disabled: () => session.editingObstacle,
      run: () => unlessRefused(() => painter.addLayer({})),
    },
  ];
}

export function quickSelectCommands(selection: QuickSelection): Command[] {
  const disabled = (): string | undefined => (selection.preview.get() ? undefined : "Click on a region first");
  return [
    { id: "selection.accept", title: "Paint the selection", keys: ["Enter"], disabled, run: () => selection.accept() },
    { id: "selection.drop", title: "Drop the selection", keys: ["Escape"], run: () => selection.drop() },
  ];
}
