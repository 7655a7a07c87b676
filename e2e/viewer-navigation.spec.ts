import AxeBuilder from "@axe-core/playwright";
import { type DatasetInfo, datasetPath } from "@lamella/contracts";
import { Dataset } from "@lamella/dataset/node";
import type { Page } from "@playwright/test";
import sharp from "sharp";
import { expect, test } from "./harness";
import { addPattern, noiseAt } from "./harness/patterns";
import { openViewer, press, run, sceneOf, screenOf, statusOf } from "./harness/viewer";

let dataset: DatasetInfo;

test.beforeAll(async ({ server }) => {
  dataset = await server.addDataset("navigation", async (folder) => {
    const created = await Dataset.create(folder, { voxelSize: [10, 10, 20] });
    const shared = { dtypePerChannel: "uint8", boundingBox: { topLeft: [0, 0, 0], size: [128, 128, 96] } } as const;
    await addPattern(created, "em", { ...shared, category: "color", valueAt: noiseAt });
    await addPattern(created, "cells", { ...shared, category: "segmentation", valueAt: ([x]) => x >> 5 });
  });
});

const open = (page: Page, fragment = "#60,60,40,0,1"): Promise<void> =>
  openViewer(page, datasetPath(dataset) + fragment);
const position = (page: Page) => page.getByRole("textbox", { name: "Position" });
const enter = (page: Page, pane: string) => screenOf(page, pane, [60, 60, 40]).then(([x, y]) => page.mouse.move(x, y));

async function drag(
  page: Page,
  [x, y]: number[],
  [across, down]: number[],
  button: "left" | "right" = "left",
): Promise<void> {
  await page.mouse.move(x, y);
  await page.mouse.down({ button });
  await page.mouse.move(x + across, y + down, { steps: 2 });
  await page.mouse.up({ button });
}

test("keys step, pan, zoom, rotate and arrange, in the pane under the pointer", async ({ page }) => {
  await open(page);
  await press(page, "f", "f", "Space", "d", "ArrowRight", "ArrowUp");
  await expect(position(page)).toHaveValue("70, 50, 42");
  await enter(page, "yz");
  await press(page, "d", "ArrowRight");
  await expect(position(page)).toHaveValue("69, 50, 47");
  await press(page, "i", "i", "o");
  expect(new URL(page.url()).hash).toBe("#69,50,47,0,0.8696");

  await press(page, ".");
  expect((await statusOf(page)).panes).toMatchObject([{ id: "yz", width: 733 }]);
  await press(page, "k", "l");
  expect((await statusOf(page)).panes).toMatchObject([{ id: "yz", width: 1245 }]);
  await press(page, ".", "3", "Alt+ArrowLeft");
  expect((await statusOf(page)).panes).toHaveLength(4);
  expect((await sceneOf(page)).layers.map(({ visible }) => visible)).toEqual([true, false]);
  await expect(page.getByRole("textbox", { name: "Rotation" })).toHaveValue("2, 0, 0");
  await page.getByRole("button", { name: "Reset the rotation" }).click();
  await expect(page.getByRole("textbox", { name: "Rotation" })).toBeHidden();
  await press(page, "h", "k");
  await page.getByRole("tab", { name: "Settings" }).click();
  await expect(page.getByRole("slider", { name: "Slices/s" })).toHaveAttribute("aria-valuenow", "25");
});

test("the mouse pans, steps, zooms about the pointer, orbits and opens a menu", async ({ page }) => {
  await open(page);
  await drag(page, await screenOf(page, "xz", [60, 60, 40]), [-12, 20]);
  await expect(position(page)).toHaveValue("72, 60, 30");
  await page.mouse.wheel(0, -120);
  await expect(position(page)).toHaveValue("72, 61, 30");
  await expect(page.getByRole("contentinfo")).toContainText("Wheel Next slice");

  const anchor = await screenOf(page, "xy", [20, 100, 30]);
  await page.mouse.move(...anchor);
  await page.keyboard.down("Control");
  await expect(page.getByRole("contentinfo")).toContainText("Wheel Zoom");
  await page.mouse.wheel(0, -120);
  await expect.poll(async () => (await sceneOf(page)).camera.zoom).toBeLessThan(1);
  await page.keyboard.up("Control");
  expect(await screenOf(page, "xy", [20, 100, 30])).toEqual(anchor.map((part) => expect.closeTo(part)));

  await page.mouse.click(...anchor, { button: "right" });
  await page.getByRole("menuitem", { name: "Centre here" }).click();
  await expect(position(page)).toHaveValue("20, 100, 30");

  await run(page, { type: "setCamera", zoom: 1 });
  await page.mouse.move(...anchor);
  await page.keyboard.down("Alt");
  await page.mouse.move(anchor[0] - 15, anchor[1]);
  await page.keyboard.up("Alt");
  await expect(position(page)).toHaveValue("35, 100, 30");

  // What is nearer than the pivot follows the pointer.
  await page.getByRole("button", { name: "Face the XY plane" }).click();
  const near = await screenOf(page, "3d", [35, 100, 0]);
  await drag(page, near, [40, 0], "right");
  expect((await screenOf(page, "3d", [35, 100, 0]))[0]).toBeGreaterThan(near[0] + 5);
  await expect(page.getByRole("menu")).toBeHidden();
});

test("the position field jumps, refuses what is no position, and keeps its keys to itself", async ({ page }) => {
  await open(page);
  await position(page).click();
  await page.keyboard.type("fd 3.");
  await Promise.all([page.getByText("Position needs 3 numbers").waitFor(), page.keyboard.press("Enter")]);
  expect(await sceneOf(page)).toMatchObject({ camera: { position: [60.5, 60.5, 40.5] }, maximized: null });
  await position(page).fill("(11; 22; 33)");
  await press(page, "Enter", "f");
  await expect(position(page)).toHaveValue("11, 22, 34");

  await press(page, "Control+p");
  await page.getByRole("textbox", { name: "Search commands" }).fill("previous sl");
  await page.getByRole("button", { name: "Previous slice D" }).click();
  await expect(position(page)).toHaveValue("11, 22, 33");
});

test("links in both forms open their view, and a broken one says why", async ({ page }) => {
  const link = { position: [5, 6, 7], mode: "orthogonal", zoomStep: 2, stateByLayer: { em: { isDisabled: true } } };
  await open(page, `#${encodeURIComponent(JSON.stringify(link))}`);
  expect(await sceneOf(page)).toMatchObject({
    camera: { position: [5.5, 6.5, 7.5], zoom: 2 },
    layers: [{ visible: false }, { visible: true }],
  });
  await page.evaluate(() => location.assign("#9,8,7,0,1.3"));
  await expect(position(page)).toHaveValue("9, 8, 7");
  await page.evaluate(() => location.assign("#9,eight,7"));
  await expect(page.getByText("cannot be read: it should be x,y,z,mode,zoom")).toBeVisible();
  await expect(position(page)).toHaveValue("9, 8, 7");
});

test("each user finds their own view again", async ({ page, user, openPage, server }) => {
  await open(page);
  await page.getByRole("button", { name: "Hide cells" }).click();
  await press(page, "Space");
  const saved = () => user.api.views.get.query({ key: `dataset/${dataset.id}` });
  await expect.poll(saved).toMatchObject({ camera: { position: [60.5, 60.5, 41.5] } });
  for (const [visitor, expected, visible] of [
    [user, "60, 60, 41", false],
    [await server.addUser(), "64, 64, 48", true],
  ] as const) {
    const other = await openPage(visitor);
    await open(other, "");
    await expect(position(other)).toHaveValue(expected);
    expect((await sceneOf(other)).layers[1].visible).toBe(visible);
    await other.close();
  }
});

test("buckets ahead of travel are fetched early, with a new grant once the old one has aged", async ({ page }) => {
  await page.clock.install();
  await open(page);
  await run(page, { type: "maximize", pane: "xy" });
  const asked: { depth: number; grant: string }[] = [];
  const seen = page.context().on("request", (request) => {
    if (!request.url().endsWith("/buckets")) return;
    asked.push({ depth: request.postDataJSON().buckets[0].position[2], grant: request.headers()["x-lamella-grant"] });
  });
  await press(page, "f");
  await expect.poll(() => asked.map(({ depth }) => depth)).toEqual([2, 2]);
  await seen.clock.fastForward(61_000);
  await press(page, "d");
  await expect.poll(() => asked.map(({ depth }) => depth)).toEqual([2, 2, 0, 0]);
  expect(asked[2].grant).not.toBe(asked[0].grant);
});

test("the page passes axe, saves a screenshot and starts an annotation at the view", async ({ page }) => {
  await open(page);
  expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("q")]);
  expect(download.suggestedFilename()).toBe("navigation_60_60_40.png");
  const { data, info } = await sharp(await download.path())
    .raw()
    .toBuffer({ resolveWithObject: true });
  const [xy] = (await statusOf(page)).panes;
  const at = (xy.height >> 1) * info.width + (xy.width >> 1) - 50;
  expect(data[at * info.channels]).toBe(noiseAt([10, 60, 40]));

  await page.getByRole("button", { name: "New annotation" }).click();
  await page.waitForURL(/\/annotations\/[0-9a-f]{24}#60,60,40,0,1$/);
});

test("a 2D image fills the window with one pane, and cannot be stepped out of", async ({ page, server }) => {
  const flat = await server.addDataset("navigation-flat", async (folder) => {
    const boundingBox = { topLeft: [0, 0, 0], size: [64, 64, 1] } as const;
    const created = await Dataset.create(folder, { voxelSize: [1, 1, 1] });
    await addPattern(created, "em", { category: "color", dtypePerChannel: "uint8", boundingBox, valueAt: noiseAt });
  });
  await openViewer(page, datasetPath(flat));
  expect((await statusOf(page)).panes).toMatchObject([{ id: "xy" }]);
  await expect(run(page, "slice.next")).rejects.toThrow("This dataset has only one slice");
  await enter(page, "xy");
  await page.mouse.wheel(0, -120);
  await expect.poll(async () => (await sceneOf(page)).camera.zoom).toBeLessThan(1);
  expect((await sceneOf(page)).camera.position[2]).toBe(0.5);
});

test("without WebGL 2 the page says what is needed", async ({ page }) => {
  await page.addInitScript(() => Object.assign(HTMLCanvasElement.prototype, { getContext: () => null }));
  await page.goto(datasetPath(dataset));
  await expect(page.getByText("Lamella draws with WebGL 2")).toBeVisible();
});
