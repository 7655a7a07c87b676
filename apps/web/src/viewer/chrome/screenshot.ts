import { floor } from "@lamella/geometry";
import type { Pane, Scene } from "@lamella/scene";
import { PANE_COLORS } from "@lamella/viewer";
import type { WorkspaceHandle } from "../extension";
import { nanometersPerPixel, scaleBar } from "./scale-bar";

const MARGIN = 12;

function drawCaptions(context: CanvasRenderingContext2D, scene: Scene, pane: Pane): void {
  const [right, bottom] = [pane.left + pane.width - MARGIN, pane.top + pane.height - MARGIN];
  context.fillStyle = PANE_COLORS[pane.type];
  context.textAlign = "left";
  context.fillText(pane.type.toUpperCase(), pane.left + MARGIN, pane.top + MARGIN + 8);
  if (!scene.display.scaleBars) return;
  const { pixels, label } = scaleBar(nanometersPerPixel(scene, pane));
  context.fillStyle = "white";
  context.textAlign = "center";
  context.fillRect(right - pixels, bottom - 3, pixels, 3);
  context.fillText(label, right - pixels / 2, bottom - 8);
}

/** Downloads the panes as a PNG, with their labels and scale bars, once all that they show has loaded. */
export async function saveScreenshot({ viewer, scene, dataset, meshes }: WorkspaceHandle): Promise<void> {
  await meshes.idle();
  await viewer.idle();
  const picture = Object.assign(document.createElement("canvas"), {
    width: viewer.canvas.width,
    height: viewer.canvas.height,
  });
  const context = picture.getContext("2d");
  if (!context) throw new Error("The browser has no memory left for the picture");
  context.drawImage(viewer.canvas, 0, 0);
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, {
    font: `600 12px ${getComputedStyle(document.body).fontFamily}`,
    shadowColor: "black",
    shadowBlur: 4,
  });
  for (const pane of viewer.panes) drawCaptions(context, scene.get(), pane);
  const download = `${dataset.name}_${floor(scene.get().camera.position).join("_")}.png`;
  Object.assign(document.createElement("a"), { download, href: picture.toDataURL() }).click();
}
