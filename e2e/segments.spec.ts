import AxeBuilder from "@axe-core/playwright";
import { annotationPath } from "@lamella/contracts";
import type { Vec3 } from "@lamella/geometry";
import { orientationFromAngles } from "@lamella/scene";
import type { Page } from "@playwright/test";
import { expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { annotationOf, clickVoxel, listItems } from "./harness/tracing";
import { idle, openViewer, pixelsAt, press, run, sceneOf, screenOf } from "./harness/viewer";

async function dragVoxels(page: Page, pane: string, [first, ...others]: Vec3[]): Promise<void> {
  await page.mouse.move(...(await screenOf(page, pane, first)));
  await page.mouse.down();
  for (const voxel of others) await page.mouse.move(...(await screenOf(page, pane, voxel)));
  await page.mouse.up();
  await idle(page);
}

async function type(page: Page, label: string, text: string): Promise<void> {
  await page.getByRole("textbox", { name: label }).fill(text);
  await press(page, "Enter");
}

async function expectAccessible(page: Page, selector: string): Promise<void> {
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
  await page.setViewportSize({ width: 1280, height: 720 });
  await openViewer(page, `${annotationPath(id)}#32,32,4,0,0.5`);
  await run(page, { type: "setLayer", name: "em", visible: false }, { type: "setDisplay", planesIn3d: "none" });
  const extents = async () => (await annotationOf(page)).boxes.map(({ topLeft, size }) => [...topLeft, ...size]);

  await test.step("each drag is one step", async () => {
    await press(page, "Control+k", "x");
    await dragVoxels(page, "xy", [
      [40, 40, 4],
      [20, 30, 4],
      [10, 20, 4],
    ]);
    expect(await extents()).toEqual([[10, 20, 4, 31, 21, 1]]);
    await dragVoxels(page, "xy", [
      [40, 40, 4],
      [45, 45, 4],
      [49, 44, 4],
    ]);
    await page.keyboard.down("Control");
    await dragVoxels(page, "xy", [
      [30, 30, 4],
      [34, 28, 4],
    ]);
    await page.keyboard.up("Control");
    expect(await extents()).toEqual([[14, 18, 4, 40, 25, 1]]);
    expect((await annotationOf(page)).version).toBe(3);
    await press(page, "Control+z");
    expect(await extents()).toEqual([[10, 20, 4, 40, 25, 1]]);
  });

  await test.step("the tab edits the box, and the planes show it", async () => {
    await type(page, "Extent", "10 20 2 0 25 5");
    await expect(page.getByText("must each be at least 1")).toBeVisible();
    await type(page, "Extent", "10; 20; 2; 40; 25; 5");
    await type(page, "Name of the selected box", "Soma");
    await type(page, "Colour of the selected box", "#FF8000");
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
    const saved = page.waitForResponse((response) => !!response.request().postData()?.includes("flippedBoxes"));
    await page.getByRole("checkbox", { name: "Show Soma" }).uncheck();
    await saved;
    await page.reload();
    await idle(page);
    expect(await edge()).toEqual([false, false, false]);
    expect((await annotationOf(page)).boxes).toMatchObject([{ name: "Soma", visible: true }]);

    await page.getByRole("tab", { name: "Boxes" }).click();
    await listItems(page, "Boxes").getByText("Soma").click();
    expect((await sceneOf(page)).camera.position).toEqual([30.5, 32.5, 4.5]);
    await page.getByRole("button", { name: "More for Soma" }).click();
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
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("300 nm");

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
