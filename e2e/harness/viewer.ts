import type { Vec3 } from "@lamella/geometry";
import { voxelCenter } from "@lamella/scene";
import type { Page } from "@playwright/test";
import type { ScriptingApi } from "../../apps/web/src/viewer/state/scripting";

/** In the page, `lamella` is `window.lamella`. */
declare const lamella: ScriptingApi;

/** Red, green and blue, from 0 to 255. */
export type Rgb = readonly [number, number, number];

/** Waits until the viewer has started and shows all that it should. */
export async function idle(page: Page): Promise<void> {
  await page.waitForFunction(() => "lamella" in window);
  await page.evaluate(() => lamella.idle());
}

export async function openViewer(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await idle(page);
}

/** Runs commands through `window.lamella`, and waits for their picture. */
export async function run(page: Page, ...commands: Parameters<ScriptingApi["run"]>[0][]): Promise<void> {
  for (const command of commands) await page.evaluate((given) => lamella.run(given), command);
  await idle(page);
}

export const sceneOf = (page: Page): Promise<ScriptingApi["scene"]> => page.evaluate(() => lamella.scene);
export const statusOf = (page: Page): Promise<ScriptingApi["status"]> => page.evaluate(() => lamella.status);

/** Where in the window a pane shows the centre of a voxel, as `page.mouse` takes it. */
export async function screenOf(page: Page, pane: string, voxel: Vec3): Promise<[number, number]> {
  const { x, y } = await page.evaluate(([id, center]) => lamella.locate(id, center), [
    pane,
    voxelCenter(voxel),
  ] as const);
  return [x, y];
}

/** The device pixels of one pane, without the labels and crosshairs that lie over the canvas. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  /** The pane's corner in the window, in CSS pixels. */
  readonly left: number;
  readonly top: number;
  at(x: number, y: number): Rgb;
}

/** Reads what the canvas holds now. It draws nothing itself, so call `idle` first. */
export async function pictureOf(page: Page, paneId: string): Promise<Picture> {
  const { bytes, ...place } = await page.evaluate((id) => {
    const [canvas, pane] = [document.querySelector("canvas"), lamella.status.panes.find((each) => each.id === id)];
    if (!canvas || !pane) throw new Error(`No pane "${id}" is on show`);
    const [x, y, width, height] = [pane.left, pane.top, pane.width, pane.height].map((length) =>
      Math.round(length * devicePixelRatio),
    );
    const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    context?.drawImage(canvas, -x, -y);
    const data = context?.getImageData(0, 0, width, height).data ?? new Uint8ClampedArray();
    let text = "";
    for (let at = 0; at < data.length; at += 8192) text += String.fromCharCode(...data.subarray(at, at + 8192));
    const { left, top } = canvas.getBoundingClientRect();
    return { bytes: btoa(text), width, height, left: left + pane.left, top: top + pane.top };
  }, paneId);
  const data = Buffer.from(bytes, "base64");
  const at = (x: number, y: number): Rgb => {
    if (x < 0 || y < 0 || x >= place.width || y >= place.height)
      throw new Error(`${x}, ${y} is outside the ${paneId} pane`);
    const start = 4 * (Math.floor(y) * place.width + Math.floor(x));
    return [data[start], data[start + 1], data[start + 2]];
  };
  return { ...place, at };
}

/** The colours that a pane shows at the centres of these voxels. */
export async function pixelsAt(page: Page, pane: string, voxels: readonly Vec3[]): Promise<Rgb[]> {
  const picture = await pictureOf(page, pane);
  const ratio = await page.evaluate(() => devicePixelRatio);
  const places = await Promise.all(voxels.map((voxel) => screenOf(page, pane, voxel)));
  return places.map(([x, y]) => picture.at((x - picture.left) * ratio, (y - picture.top) * ratio));
}

/** Takes the WebGL context away, waits until the page says so, and gives it back. */
export async function loseAndRestoreContext(page: Page): Promise<void> {
  const loser = await page.evaluateHandle(() =>
    document.querySelector("canvas")?.getContext("webgl2")?.getExtension("WEBGL_lose_context"),
  );
  await loser.evaluate((extension) => extension?.loseContext());
  await page.getByRole("region", { name: "XY pane" }).getByText("The graphics driver has been reset").waitFor();
  await loser.evaluate((extension) => extension?.restoreContext());
  await idle(page);
}

export async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
  await idle(page);
}
