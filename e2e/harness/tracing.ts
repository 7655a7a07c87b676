import type { Vec3 } from "@lamella/geometry";
import type { Locator, Page } from "@playwright/test";
import type { AnnotationScripting } from "../../apps/web/src/annotation/scripting";
import { idle, screenOf } from "./viewer";

declare const lamella: AnnotationScripting;

export const annotationOf = (page: Page): Promise<AnnotationScripting["annotation"]> =>
  page.evaluate(() => lamella.annotation);
export const activeNodeOf = (page: Page): Promise<number | null> => page.evaluate(() => lamella.activeNode);

/** For each tree, where its nodes lie. */
export const positionsOf = async (page: Page): Promise<Vec3[][]> =>
  (await annotationOf(page)).trees.map((tree) => tree.nodes.map((node) => node.position));

/** Clicks on a voxel with some keys held, and waits until the result is drawn and saved. */
export async function clickVoxel(page: Page, voxel: Vec3, { pane = "xy", hold = [] as string[] } = {}): Promise<void> {
  // With Alt held, moving the mouse would pan.
  await page.mouse.move(...(await screenOf(page, pane, voxel)));
  for (const key of hold) await page.keyboard.down(key);
  await page.mouse.down();
  await page.mouse.up();
  for (const key of hold) await page.keyboard.up(key);
  await idle(page);
}

export const saveState = (page: Page): Locator => page.getByRole("status", { name: "Save state" });

export const listItems = (page: Page, list: string): Locator =>
  page.getByRole("list", { name: list }).getByRole("listitem");

export async function previewVersion(page: Page, version: number): Promise<void> {
  await page.getByRole("tab", { name: "History" }).click();
  await listItems(page, "Versions").getByText(`Version ${version} ·`).click();
  await idle(page);
}
