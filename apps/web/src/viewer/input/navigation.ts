import {
  AXES,
  add,
  applyAffine,
  divide,
  dot,
  floor,
  layerPoint,
  type Mag,
  norm,
  scale,
  subtract,
  type Vec3,
} from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  layerToWorld,
  PANE_AXES,
  type Pane,
  type PaneView,
  type Pixel,
  paneView,
  type Scene,
  sliceStep,
  worldBounds,
  worldOffset,
} from "@lamella/scene";
import type { Drag, Hint, MenuItem, Modifiers, PointerInput, WorkspaceHandle } from "../extension";
import { copyText } from "./attempt";

const ZOOM_PER_STEP = 1.15;
const ORBIT_DEGREES_PER_PIXEL = 0.4;

/** The pane that keys act on. */
export function activePane({ viewer, activePane: id }: WorkspaceHandle): Pane {
  const { panes } = viewer;
  return panes.find((pane) => pane.id === id.get()) ?? panes[0];
}

/** From the 3D pane, what needs a plane acts on XY. */
const planeOf = ({ scene }: WorkspaceHandle, pane: Pane): PaneView =>
  paneView(scene.get(), pane.type === "3d" ? { ...pane, type: "xy" } : pane);

/** The way the tracing last went, in the world. */
export function tracingDirection({ extension, scene }: WorkspaceHandle): Vec3 | undefined {
  const direction = extension.get().tracingDirection?.();
  if (!direction || norm(direction) === 0) return undefined;
  const toWorld = layerToWorld(scene.get(), ANNOTATION_SPACE);
  const { position } = scene.get().camera;
  return subtract(toWorld.apply(layerPoint(add(toWorld.invert(position), direction))), position);
}

/** A step would lead from a 2D image into nothing. */
export const hasOneSlice = ({ scene }: WorkspaceHandle): boolean => worldBounds(scene.get()).size[2] === 1;

/** How many steps in the world cross one voxel of a layer's mag. Whole steps keep the planes on the world's own voxels. */
function stepsPerVoxel(scene: Scene, { name, mag }: { name: string; mag: Mag }, step: Vec3): number {
  if (!scene.layers.some((layer) => layer.name === name)) return 1;
  const toLayer = layerToWorld(scene, name).inverse.affineAt(scene.camera.position);
  const inVoxels = divide(subtract(applyAffine(toLayer, step), applyAffine(toLayer, [0, 0, 0])), mag);
  const steps = 1 / Math.max(...inVoxels.map(Math.abs));
  return steps > 0.75 ? Math.max(1, Math.floor(steps + 1e-6)) : steps;
}

/** A slice is one voxel of the finest mag on show, so that every step changes the picture. */
export function stepSlices(workspace: WorkspaceHandle, pane: Pane, steps: number): void {
  const step = sliceStep(planeOf(workspace, pane));
  const factors = workspace.viewer.status
    .get()
    .layers.map((layer) => stepsPerVoxel(workspace.scene.get(), layer, step));
  const tracing = workspace.preferences.get().followTracing ? tracingDirection(workspace) : undefined;
  const way = tracing && dot(tracing, step) < 0 ? -1 : 1;
  const voxels = factors.length > 0 ? Math.min(...factors) : 1;
  workspace.scene.run({ type: "moveBy", offset: scale(step, steps * way * voxels) });
}

/** Moves one voxel along the axis in which the tracing went farthest, and along the others in proportion. */
export function stepAlongTracing(workspace: WorkspaceHandle, steps: number): void {
  const direction = tracingDirection(workspace);
  if (!direction) return;
  workspace.scene.run({ type: "moveBy", offset: scale(direction, steps / Math.max(...direction.map(Math.abs))) });
}

/** Moves the pane's camera by so many pixels. */
export function pan({ scene }: WorkspaceHandle, pane: Pane, pixels: Pixel): void {
  const offset = worldOffset(paneView(scene.get(), pane), pixels);
  if (pane.type === "3d") scene.run({ type: "setOverview", center: add(scene.get().overview.center, offset) });
  else scene.run({ type: "moveBy", offset });
}

/** Positive steps zoom in. The `anchor` stays where it is on screen. */
export function zoom({ scene }: WorkspaceHandle, pane: Pane, steps: number, anchor?: Vec3): void {
  const factor = ZOOM_PER_STEP ** -steps;
  const { center, extent } = scene.get().overview;
  const moved = anchor && add(anchor, scale(subtract(center, anchor), factor));
  if (pane.type === "3d") scene.run({ type: "setOverview", extent: extent * factor, center: moved });
  else scene.run({ type: "zoomBy", factor, anchor });
}

/** Turns the planes about the pane's own axis: 0 runs to the right, 1 down and 2 through it. */
export function rotatePlanes({ scene }: WorkspaceHandle, pane: Pane, paneAxis: 0 | 1 | 2, degrees: number): void {
  const [x, y, z] = AXES.map((axis) => Number(axis === PANE_AXES[pane.type][paneAxis]));
  scene.run({ type: "rotate", axis: [x, y, z], degrees });
}

const wheelZooms = (workspace: WorkspaceHandle, { ctrl, alt }: Modifiers, pane: Pane): boolean =>
  pane.type === "3d" || ctrl || alt || hasOneSlice(workspace);

export function navigateByWheel(input: PointerInput, steps: number): void {
  const { workspace, pane, world } = input;
  if (wheelZooms(workspace, input, pane)) zoom(workspace, pane, steps, world);
  else stepSlices(workspace, pane, steps);
}

export function navigateByDrag(start: PointerInput): Drag | undefined {
  const { workspace, pane, button } = start;
  if (button === "right" && pane.type !== "3d") return undefined;
  let last = start.pixel;
  return {
    move({ pixel }) {
      const [x, y] = [pixel[0] - last[0], pixel[1] - last[1]];
      last = pixel;
      if (x === 0 && y === 0) return;
      const degrees = Math.hypot(x, y) * ORBIT_DEGREES_PER_PIXEL;
      if (button === "right") workspace.scene.run({ type: "orbit", axis: [-y, x, 0], degrees });
      else pan(workspace, pane, [-x, -y]);
    },
  };
}

export function navigationHints(workspace: WorkspaceHandle, modifiers: Modifiers, pane: Pane): Hint[] {
  const is3d = pane.type === "3d";
  return [
    ...(is3d && workspace.meshes.list.get().length > 0 ? [{ input: "Click", action: "Jump to mesh" }] : []),
    { input: modifiers.alt && !is3d ? "Move" : "Drag", action: "Pan" },
    { input: "Wheel", action: wheelZooms(workspace, modifiers, pane) ? "Zoom" : "Next slice" },
    is3d ? { input: "Right drag", action: "Orbit" } : { input: "Right click", action: "Menu" },
  ];
}

/** The topmost segment under the pointer. */
export function hoveredSegment({ viewer }: WorkspaceHandle): bigint | undefined {
  const segments = viewer.probe.get()?.values.filter(({ layer }) => layer.shader.type === "segments");
  return segments?.map(({ channels }) => BigInt(channels[0])).findLast((id) => id !== 0n);
}

export function navigationMenu({ workspace, pane, world }: PointerInput): MenuItem[] {
  const { scene } = workspace;
  if (pane.type === "3d") {
    return [
      {
        label: "Centre on the planes",
        run: () => scene.run({ type: "setOverview", center: scene.get().camera.position }),
      },
      { label: "Show everything", run: () => scene.run({ type: "fitOverview" }) },
    ];
  }
  const [position, segment] = [floor(world).join(", "), hoveredSegment(workspace)];
  return [
    { label: "Centre here", run: () => scene.run({ type: "setCamera", position: world }) },
    { label: `Copy position ${position}`, run: () => copyText("Position", position) },
    ...(segment ? [{ label: `Copy segment id ${segment}`, run: () => copyText("Segment id", `${segment}`) }] : []),
  ];
}
