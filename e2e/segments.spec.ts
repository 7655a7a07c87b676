import { readFile } from "node:fs/promises";
import AxeBuilder from "@axe-core/playwright";
import { annotationPath } from "@lamella/contracts";
import { Dataset } from "@lamella/dataset/node";
import { boxContains, type Vec3 } from "@lamella/geometry";
import { orientationFromAngles } from "@lamella/scene";
import type { Page } from "@playwright/test";
import { expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { dragThrough, setOption } from "./harness/painting";
import { addPattern } from "./harness/patterns";
import { annotationOf, clickVoxel, listItems } from "./harness/tracing";
import { idle, openViewer, pixelsAt, press, run, sceneOf, screenOf } from "./harness/viewer";

async function expectAccessible(page: Page, selector: string): Promise<void> {
  await page.waitForFunction(() => !document.getAnimations().some((animation) => animation instanceof CSSTransition));
  const { violations } = await new AxeBuilder({ page }).include(selector).analyze();
  expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}

const SIDEBAR = "aside[data-side=right]";

test("boxes are drawn, reshaped, typed and hidden, and lines and areas are measured", async ({
  page,
  user,
  server,
}) => {
  const dataset = await server.addDataset("boxes", writeSmallDataset);
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await openViewer(page, `${annotationPath(id)}#32,32,4,0,0.5`);
  await run(page, { type: "setLayer", name: "em", visible: false }, { type: "setDisplay", planesIn3d: "none" });
  const extents = async () => (await annotationOf(page)).boxes.map(({ topLeft, size }) => [...topLeft, ...size]);

  await test.step("each drag is one step", async () => {
    await press(page, "Control+k", "x");
    await dragThrough(page, [
      [40, 40, 4],
      [20, 30, 4],
      [10, 20, 4],
    ]);
    expect(await extents()).toEqual([[10, 20, 4, 31, 21, 1]]);
    await dragThrough(page, [
      [40, 40, 4],
      [45, 45, 4],
      [49, 44, 4],
    ]);
    await dragThrough(
      page,
      [
        [30, 30, 4],
        [34, 28, 4],
      ],
      { hold: ["Control"] },
    );
    expect(await extents()).toEqual([[14, 18, 4, 40, 25, 1]]);
    expect((await annotationOf(page)).version).toBe(3);
    await press(page, "Control+z");
    expect(await extents()).toEqual([[10, 20, 4, 40, 25, 1]]);
  });

  await test.step("the tab edits the box, and the planes show it", async () => {
    await setOption(page, "Extent", "10 20 2 0 25 5");
    await expect(page.getByText("must each be at least 1")).toBeVisible();
    await setOption(page, "Extent", "10; 20; 2; 40; 25; 5");
    await setOption(page, "Name of the selected box", "Soma");
    await setOption(page, "Colour of the selected box", "#FF8000");
    await expect(page.locator(SIDEBAR)).toContainText("160 nm × 100 nm × 200 nm");
    await expectAccessible(page, SIDEBAR);
    expect(
      await page
        .locator(SIDEBAR)
        .getByRole("tablist")
        .evaluate((tabs) => tabs.scrollWidth - tabs.clientWidth),
    ).toBe(0);

    // At this zoom a voxel is a pixel, and the outline covers one to either side of the box's faces.
    await run(page, { type: "setCamera", zoom: 1 });
    const edge = async () =>
      [
        ...(await pixelsAt(page, "xy", [
          [10, 30, 4],
          [14, 30, 4],
        ])),
        ...(await pixelsAt(page, "yz", [[32, 44, 4]])),
      ].map(([red, green]) => red > 250 && Math.abs(green - 128) < 3);
    expect(await edge()).toEqual([true, false, true]);
    const saved = page.waitForResponse((response) => /"flippedBoxes":\[\d/.test(response.request().postData() ?? ""));
    await page.getByRole("checkbox", { name: "Show Soma" }).uncheck();
    await saved;
    await page.reload();
    await idle(page);
    expect(await edge()).toEqual([false, false, false]);
    expect((await annotationOf(page)).boxes).toMatchObject([{ name: "Soma", visible: true }]);

    await page.getByRole("tab", { name: "Boxes" }).click();
    await listItems(page, "Boxes").getByText("Soma").click();
    expect((await sceneOf(page)).camera.position).toEqual([30.5, 32.5, 4.5]);
    await listItems(page, "Boxes").click({ button: "right" });
    await page.getByRole("menuitem", { name: "Delete the box" }).click();
    expect(await extents()).toEqual([]);
  });

  await test.step("measurements are physical, with voxels of 4 × 4 × 40 nm", async () => {
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await openViewer(page, `/datasets/boxes-${dataset.id}/view#32,32,4,0,1`);
    const results = page.getByRole("region", { name: "Measurement" });
    await press(page, "Control+k", "i");
    await clickVoxel(page, [2, 32, 0], { pane: "xz" });
    await clickVoxel(page, [32, 32, 4], { pane: "xz" });
    await page.mouse.dblclick(...(await screenOf(page, "xy", [32, 57, 4])));
    await results.getByRole("button", { name: /^Length/ }).click();
    await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe("300 nm");

    // However the plane is turned, a pixel is 4 nm wide.
    await run(page, { type: "setCamera", orientation: orientationFromAngles([50, 20, 10]) }, "tool.area");
    const [x, y] = await screenOf(page, "xy", (await sceneOf(page)).camera.position);
    await page.mouse.move(x, y);
    await page.mouse.down();
    for (const [across, down] of [
      [100, 0],
      [100, -50],
      [0, -50],
    ])
      await page.mouse.move(x + across, y + down);
    await page.mouse.up();
    await expect(results).toContainText(/Area 0.08 µm²\s*Perimeter 1.2 µm/);
    await expectAccessible(page, "main");
    await press(page, "Escape");
    await expect(results).toBeHidden();
  });
});

const BIG = 2n ** 60n + 1n;
const CELLS = [
  { id: BIG, topLeft: [24, 4, 2], size: [16, 10, 4] },
  // As a float, this id is the one above.
  { id: BIG + 1n, topLeft: [24, 20, 2], size: [5, 5, 5] },
  { id: 7n, topLeft: [4, 40, 0], size: [10, 10, 8] },
] as const;

/** The layer `vast` is too large to be indexed on the spot. */
async function writeCells(folder: string): Promise<void> {
  const dataset = await Dataset.create(folder, { voxelSize: [10, 10, 20] });
  const kind = { category: "segmentation", dtypePerChannel: "uint64" } as const;
  await addPattern(dataset, "cells", {
    ...kind,
    boundingBox: { topLeft: [0, 0, 0], size: [64, 64, 8] },
    defaultViewConfiguration: { alpha: 100 },
    valueAt: (voxel) => CELLS.find((cell) => boxContains(cell, voxel))?.id ?? 0n,
  });
  const boundingBox = { topLeft: [0, 0, 0], size: [2048, 2048, 512] } as const;
  await (
    await dataset.addLayer("vast", { ...kind, boundingBox, defaultViewConfiguration: { isDisabled: true } })
  ).addMag(1);
}

test("segments are listed, named, grouped, hidden, measured, exported and deleted", async ({ page, user, server }) => {
  const dataset = await server.addDataset("segment-list", writeCells);
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await openViewer(page, `${annotationPath(id)}#32,32,4,0,1`);
  await run(page, { type: "maximize", pane: "xy" });
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const rows = listItems(page, "Segments");
  const dialog = page.getByRole("dialog");
  const layer = async () => (await annotationOf(page)).volumeLayers[0];
  const colorAt = async (voxel: Vec3) => (await pixelsAt(page, "xy", [voxel]))[0];
  const choose = async (row: string, item: string): Promise<void> => {
    await button(`More for ${row}`).click();
    await page.getByRole("menuitem", { name: item, exact: true }).click();
  };
  const addLayer = async (fallback: string, ids: readonly bigint[]): Promise<void> => {
    await button("Add a volume layer").click();
    await dialog.getByLabel("Fallback layer").selectOption(fallback);
    await button("Add the layer").click();
    await expect(dialog).toHaveCount(0);
    await page.getByRole("tab", { name: "Segments" }).click();
    for (const listed of ids) {
      await page.getByLabel("Search segments").fill(`${listed}`);
      await button(`List segment ${listed}`).click();
    }
    await page.getByLabel("Search segments").clear();
  };

  await test.step("a row holds name, colour, properties and visibility", async () => {
    await addLayer("cells", [7n, BIG + 1n, BIG]);
    await expect(rows).toHaveText(["Segment 7", `Segment ${BIG}`, `Segment ${BIG + 1n}`]);
    await setOption(page, "Name", "=Axon");
    await setOption(page, "Colour", "#ff0000");
    await page.getByLabel("New key").click();
    await page.keyboard.type("score");
    await page.keyboard.press("Tab");
    await page.keyboard.type("0.5\n");
    await idle(page);
    expect((await layer()).segments[1]).toMatchObject({
      id: `${BIG}`,
      name: "=Axon",
      color: [1, 0, 0],
      metadata: [{ key: "score", value: 0.5 }],
    });
    const [red, green] = await colorAt([30, 8, 4]);
    expect(red - green).toBeGreaterThan(120);
    await expectAccessible(page, SIDEBAR);

    await button("Go to Segment 7").click();
    await idle(page);
    expect(boxContains(CELLS[2], (await sceneOf(page)).camera.position)).toBe(true);
  });

  await test.step("a group takes a selection and a dropped row, and hides them together", async () => {
    await button("Segment 7").click();
    await button(`=Axon ${BIG}`).click({ modifiers: ["Shift"] });
    await choose("=Axon", "Put into a new group");
    await expect(page.getByRole("textbox", { name: "Name", exact: true })).toBeFocused();
    await page.keyboard.type("Cells\n");
    await rows.last().dragTo(rows.first());
    await expect(rows.first()).toHaveText("Cells3");
    await page.getByRole("checkbox", { name: "Show Cells" }).uncheck();
    await idle(page);
    expect(await colorAt([8, 44, 4])).toEqual([0, 0, 0]);
    await page.getByRole("checkbox", { name: "Show Cells" }).check();
  });

  await test.step("statistics join paint and fallback layer, and can be cancelled", async () => {
    // One voxel goes from segment 7 to the axon, in a bucket that the fallback layer's index does not name for it.
    await button(`=Axon ${BIG}`).click();
    await run(page, "tool.brush");
    await setOption(page, "Brush size", "1");
    await clickVoxel(page, [8, 44, 4]);

    await page.route("**/segments/*/buckets", () => undefined);
    await Promise.all([page.waitForRequest("**/segments/*/buckets"), choose("Cells", "Statistics")]);
    await expect(dialog.getByRole("progressbar")).toBeAttached();
    const aborted = page.waitForEvent("requestfailed");
    await button("Cancel").click();
    await aborted;
    await page.unrouteAll();

    await choose("Cells", "Statistics");
    await expect(dialog.getByRole("row", { name: "All 3" })).toContainText(/1,565\s*0.00313 µm³.*4, 4, 0, 36, 46, 8/);
    await expectAccessible(page, "[role=dialog]");
    const [download] = await Promise.all([page.waitForEvent("download"), button("Download CSV").click()]);
    const lines = (await readFile(await download.path(), "utf8")).split("\r\n");
    expect(lines.slice(1, 4)).toEqual([
      expect.stringMatching(/^7,,\d+,"Cells","1",799,1598000,[\d.]+,4,40,0,10,10,8,$/),
      expect.stringMatching(/^1152921504606846977,"'=Axon",\d+,"Cells","1",641,1282000,[\d.]+,8,4,2,32,41,4,0.5$/),
      expect.stringMatching(/^1152921504606846978,,\d+,"Cells","1",125,/),
    ]);
    await page.keyboard.press("Escape");
  });

  await test.step("deleting a segment's voxels is one step", async () => {
    const shown = async () =>
      (
        await pixelsAt(page, "xy", [
          [30, 8, 4],
          [8, 44, 4],
          [26, 22, 4],
        ])
      ).map((color) => color.some(Boolean));
    await choose("=Axon", "Delete the voxels of the segment");
    await idle(page);
    expect([await shown(), await rows.count()]).toEqual([[false, false, true], 3]);
    await press(page, "Control+z");
    expect([await shown(), await rows.count()]).toEqual([[true, true, true], 4]);
  });

  await test.step("over a layer with no index, there is a reason in place of a number", async () => {
    await addLayer("vast", [7n]);
    await run(page, "segments.statistics");
    await expect(dialog).toContainText("The layer “vast” has no segment index");
  });
});
