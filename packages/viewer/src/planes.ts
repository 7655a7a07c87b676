import { dot, multiply, norm, subtract } from "@lamella/geometry";
import { type Pane, PLANES, paneView, placePanes, type Scene } from "@lamella/scene";
import type { Slice } from "./buckets/layer-plan";

/** A move of more pixels than this is a jump, which says nothing about the next one. */
const LONGEST_STEP = 200;

/** The panes whose planes are needed: those on show, and for a 3D pane also those that have no pane now. */
function slicePanes(scene: Scene, panes: readonly Pane[], width: number, height: number): Pane[] {
  const shown = panes.filter((pane) => pane.type !== "3d");
  if (shown.length === panes.length || scene.display.planesIn3d === "none") return shown;
  const usual = placePanes({ layout: scene.layout, maximized: null }, width, height);
  const standIns = PLANES.filter((type) => !shown.some((pane) => pane.type === type)).map(
    (type) =>
      usual.find((pane) => pane.type === type) ?? { id: `3d/${type}`, type, left: 0, top: 0, width: 512, height: 512 },
  );
  return [...shown, ...standIns];
}

/** The planes to load and draw, each with the way in which the camera went through it since `before`. */
export function slicesOf(
  scene: Scene,
  panes: readonly Pane[],
  [width, height]: readonly [number, number],
  before: readonly Slice[],
): Slice[] {
  return slicePanes(scene, panes, width, height).map((pane) => {
    const view = paneView(scene, pane);
    const previous = before.find((slice) => slice.view.pane.id === pane.id);
    if (!previous) return { view, heading: 0 };
    const move = multiply(subtract(view.center, previous.view.center), view.stretch);
    const [length, through] = [norm(move), dot(move, view.ahead)];
    if (length === 0) return { view, heading: previous.heading };
    const travels = Math.abs(through) >= length / 2 && length <= LONGEST_STEP * Math.max(1, view.zoom);
    return { view, heading: travels ? Math.sign(through) : 0 };
  });
}
