import { shortLinkPath } from "@lamella/contracts";
import { floor } from "@lamella/geometry";
import { formatFragment, type Pixel, type SceneLayer, UPRIGHT } from "@lamella/scene";
import { spotlight } from "@mantine/spotlight";
import { api } from "../../api/client";
import { saveScreenshot } from "../chrome/screenshot";
import type { Command, WorkspaceHandle } from "../extension";
import { MOVE_SPEEDS, type Preferences } from "../state/preferences";
import { saveViewsNow } from "../state/saved-view";
import { copyText, notice } from "./attempt";
import {
  activePane,
  hasOneSlice,
  hoveredSegment,
  pan,
  rotatePlanes,
  stepAlongTracing,
  stepSlices,
  tracingDirection,
  zoom,
} from "./navigation";

const PAN_PIXELS = 10;
const ROTATE_DEGREES = 2;
const SPEED_FACTOR = 1.25;

export const setPreferences = ({ preferences }: WorkspaceHandle, changes: Partial<Preferences>): void =>
  preferences.set({ ...preferences.get(), ...changes });

const segmentations = ({ scene }: WorkspaceHandle): SceneLayer[] =>
  scene.get().layers.filter(({ shader }) => shader.type === "segments");

const slices = (id: string, title: string, keys: string[], steps: number): Command => ({
  id: `slice.${id}`,
  title,
  keys,
  repeat: "moveSpeed",
  disabled: (workspace) => (hasOneSlice(workspace) ? "This dataset has only one slice" : undefined),
  run: (workspace) => stepSlices(workspace, activePane(workspace), steps),
});

const zooming = (id: string, key: string, steps: number): Command => ({
  id: `zoom.${id}`,
  title: `Zoom ${id}`,
  keys: [key],
  repeat: "keyboard",
  run: (workspace) => zoom(workspace, activePane(workspace), steps),
});

const panning = (id: string, key: string, [x, y]: Pixel): Command => ({
  id: `pan.${id}`,
  title: `Pan ${id}`,
  keys: [key],
  repeat: "moveSpeed",
  run: (workspace) => pan(workspace, activePane(workspace), [x * PAN_PIXELS, y * PAN_PIXELS]),
});

const rotating = (id: string, key: string, axis: 0 | 1 | 2, way: number): Command => ({
  id: `rotate.${id}`,
  title: `Rotate the planes ${id}`,
  keys: [key],
  repeat: "keyboard",
  run: (workspace) => rotatePlanes(workspace, activePane(workspace), axis, way * ROTATE_DEGREES),
});

const speeding = (id: string, key: string, factor: number): Command => ({
  id: `speed.${id}`,
  title: `Move ${id}`,
  keys: [key],
  repeat: "keyboard",
  run(workspace) {
    const speed = workspace.preferences.get().moveSpeed * factor;
    const moveSpeed = Math.min(MOVE_SPEEDS.max, Math.max(MOVE_SPEEDS.min, speed));
    setPreferences(workspace, { moveSpeed });
    notice(`Move speed: ${Math.round(moveSpeed)} slices per second`);
  },
});

const sidebar = (side: "left" | "right", key: string): Command => ({
  id: `sidebar.${side}`,
  title: `Show or hide the ${side} sidebar`,
  keys: [key],
  run: (workspace) => setPreferences(workspace, { [`${side}Sidebar`]: !workspace.preferences.get()[`${side}Sidebar`] }),
});

const alongTracing = (id: string, key: string, steps: number): Command => ({
  id: `tracing.${id}`,
  title: `Move ${id} along the tracing`,
  keys: [key],
  repeat: "moveSpeed",
  disabled: (workspace) =>
    tracingDirection(workspace) ? undefined : "Place two nodes to give the tracing a direction",
  run: (workspace) => stepAlongTracing(workspace, steps),
});

const COMMANDS: readonly Command[] = [
  slices("next", "Next slice", ["F", "Space"], 1),
  slices("previous", "Previous slice", ["D", "Ctrl+Space"], -1),
  zooming("in", "I", 1),
  zooming("out", "O", -1),
  {
    id: "pane.maximize",
    title: "Maximise or restore the pane",
    keys: ["."],
    run: (workspace) =>
      workspace.scene.run({
        type: "maximize",
        pane: workspace.scene.get().maximized ? null : activePane(workspace).id,
      }),
  },
  {
    id: "segmentation.toggle",
    title: "Show or hide the segmentation",
    keys: ["3"],
    disabled: (workspace) => (segmentations(workspace).length > 0 ? undefined : "This dataset has no segmentation"),
    run(workspace) {
      const layers = segmentations(workspace);
      const visible = !layers.some((layer) => layer.visible);
      workspace.scene.run(...layers.map(({ name }) => ({ type: "setLayer", name, visible }) as const));
    },
  },
  {
    id: "copy.segment",
    title: "Copy the segment id under the pointer",
    keys: ["Ctrl+I"],
    disabled: (workspace) => (hoveredSegment(workspace) ? undefined : "No segment is under the pointer"),
    run: (workspace) => copyText("Segment id", `${hoveredSegment(workspace)}`),
  },
  {
    id: "copy.position",
    title: "Copy the position",
    run: ({ scene }) => copyText("Position", floor(scene.get().camera.position).join(", ")),
  },
  {
    id: "copy.link",
    title: "Copy a link to this view",
    run: (workspace) => copyText("Link", linkToView(workspace).href),
  },
  {
    id: "copy.shortLink",
    title: "Copy a short link with the whole view",
    async run(workspace) {
      await saveViewsNow();
      const { pathname, search, hash } = linkToView(workspace);
      const key = await api.sharing.shortLink.mutate({ path: pathname + search + hash, viewKey: workspace.viewKey });
      await copyText("Short link", location.origin + shortLinkPath(key));
    },
  },
  { id: "screenshot", title: "Save a screenshot", keys: ["Q"], run: saveScreenshot },
  sidebar("left", "K"),
  sidebar("right", "L"),
  panning("left", "ArrowLeft", [-1, 0]),
  panning("right", "ArrowRight", [1, 0]),
  panning("up", "ArrowUp", [0, -1]),
  panning("down", "ArrowDown", [0, 1]),
  rotating("left", "Shift+ArrowLeft", 1, -1),
  rotating("right", "Shift+ArrowRight", 1, 1),
  rotating("up", "Shift+ArrowUp", 0, 1),
  rotating("down", "Shift+ArrowDown", 0, -1),
  rotating("anticlockwise", "Alt+ArrowLeft", 2, 1),
  rotating("clockwise", "Alt+ArrowRight", 2, -1),
  {
    id: "rotate.reset",
    title: "Reset the rotation",
    run: ({ scene }) => scene.run({ type: "setCamera", orientation: UPRIGHT }),
  },
  { id: "overview.fit", title: "Show everything in 3D", run: ({ scene }) => scene.run({ type: "fitOverview" }) },
  speeding("faster", "H", SPEED_FACTOR),
  speeding("slower", "G", 1 / SPEED_FACTOR),
  { id: "palette", title: "Search commands", keys: ["Ctrl+P"], run: () => spotlight.open() },
];

const TRACING_COMMANDS = [alongTracing("forward", "E", 1), alongTracing("back", "R", -1)];

export const viewerCommands = ({ extension }: WorkspaceHandle): readonly Command[] =>
  extension.get().tracingDirection ? [...COMMANDS, ...TRACING_COMMANDS] : COMMANDS;

function linkToView({ scene, activeNode, activeSegment }: WorkspaceHandle): URL {
  const withLayers = scene.get().layers.some((layer) => !layer.visible);
  const fragment = formatFragment(scene.get(), {
    activeNode: activeNode.get(),
    activeSegment: activeSegment.get(),
    withLayers,
  });
  return new URL(fragment, location.href);
}
