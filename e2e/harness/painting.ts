import type { Box, Mag, Vec3 } from "@lamella/geometry";
import type { Page } from "@playwright/test";
import type { AnnotationScripting } from "../../apps/web/src/annotation/scripting";
import { idle, screenOf } from "./viewer";

declare const lamella: AnnotationScripting;

interface Gesture {
  readonly pane?: string;
  /** Keys that are down while the button is. */
  readonly hold?: readonly string[];
  /** Runs at the last voxel, before the button goes up. */
  readonly beforeRelease?: () => Promise<unknown>;
}

/** Takes a tool by its title, such as `Brush`, and waits until it has a layer and a segment to paint. */
export async function takeTool(page: Page, title: string): Promise<void> {
  await page.getByRole("button", { name: `${title} tool`, exact: true }).click();
  await idle(page);
}

/** Types into one of the tool's fields, such as `Brush size` or `Active segment`. */
export async function setOption(page: Page, label: string, value: string | number | bigint): Promise<void> {
  const field = page.getByRole("textbox", { name: label, exact: true });
  await field.fill(String(value));
  await field.press("Enter");
}

/** Drags the mouse through the centres of some voxels, and waits until the result is drawn and saved. */
export async function dragThrough(page: Page, voxels: readonly Vec3[], gesture: Gesture = {}): Promise<void> {
  const { pane = "xy", hold = [], beforeRelease } = gesture;
  const [first, ...rest] = await Promise.all(voxels.map((voxel) => screenOf(page, pane, voxel)));
  await page.mouse.move(...first);
  for (const key of hold) await page.keyboard.down(key);
  await page.mouse.down();
  for (const place of rest) await page.mouse.move(...place);
  await beforeRelease?.();
  await page.mouse.up();
  for (const key of hold) await page.keyboard.up(key);
  await idle(page);
}

export const activeSegmentOf = (page: Page): Promise<string | null> =>
  page.evaluate(() => lamella.volume.activeSegment);

/** The id in each of some voxels of the active layer's finest mag. */
export const idsAt = (page: Page, voxels: readonly Vec3[]): Promise<string[]> =>
  page.evaluate(
    async (given) =>
      (await Promise.all(given.map((topLeft) => lamella.volume.read({ topLeft, size: [1, 1, 1] })))).flat(),
    voxels,
  );

/** How many voxels of a box each segment has in the active layer. The box counts voxels of the mag. */
export const voxelCounts = (page: Page, box: Box, mag?: Mag): Promise<Record<string, number>> =>
  page.evaluate(
    async (given) => {
      const counts: Record<string, number> = {};
      for (const id of await lamella.volume.read(given.box, given)) if (id !== "0") counts[id] = (counts[id] ?? 0) + 1;
      return counts;
    },
    { box, mag },
  );

/** Returns what gives the latest notice from now on, also after it has gone by itself. */
export async function watchNotices(page: Page): Promise<() => Promise<string>> {
  const seen = await page.evaluateHandle(() => {
    const latest = { text: "" };
    const observer = new MutationObserver(() => {
      latest.text =
        [...document.querySelectorAll("[role=alert]")].map((alert) => alert.textContent).join("") || latest.text;
    });
    observer.observe(document.body, { subtree: true, childList: true, characterData: true });
    return latest;
  });
  return () => seen.evaluate(({ text }) => text);
}
