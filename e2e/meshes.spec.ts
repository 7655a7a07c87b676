import { readFileSync } from "node:fs";
import { annotationPath, datasetPath } from "@lamella/contracts";
import { Dataset, meshLayer } from "@lamella/dataset/node";
import { joinMeshes, type Vec3 } from "@lamella/geometry";
import { UPRIGHT } from "@lamella/scene";
import { segmentColor } from "@lamella/viewer";
import type { Page } from "@playwright/test";
import type { ScriptingApi } from "../apps/web/src/viewer/state/scripting";
import { edgeFaults, enclosedVolume, readStl } from "../packages/geometry/src/testing/meshes";
import { expect, test } from "./harness";
import { dragThrough, setOption, takeTool } from "./harness/painting";
import { addPattern } from "./harness/patterns";
import { clickVoxel, listItems } from "./harness/tracing";
import { idle, loseAndRestoreContext, openViewer, pixelsAt, run, sceneOf, screenOf } from "./harness/viewer";

declare const lamella: ScriptingApi;

const [BALL, BLOCK] = [2n ** 60n + 1n, 5n];
const CENTER: Vec3 = [60, 60, 8];
const IN_BLOCK: Vec3 = [20, 20, 8];

/** A ball with a radius of 200 nm, across four pieces of an ad hoc mesh, and a block. */
async function writeCells(folder: string): Promise<Dataset> {
  const dataset = await Dataset.create(folder, { voxelSize: [10, 10, 40] });
  await addPattern(dataset, "cells", {
    category: "segmentation",
    dtypePerChannel: "uint64",
    boundingBox: { topLeft: [0, 0, 0], size: [128, 96, 16] },
    mags: [
      [1, 1, 1],
      [4, 4, 1],
    ],
    valueAt([x, y, z], _, level) {
      const [across, down] = [x, y].map((index) => (index + 0.5) * 4 ** level);
      if (Math.max(Math.abs(across - 20), Math.abs(down - 20)) < 8 && z > 5 && z < 11) return BLOCK;
      return Math.hypot(across - 60.3, down - 60.4, 4 * (z - 7.8)) < 20 ? BALL : 0n;
    },
  });
  return dataset;
}

/** Looks along z at the whole layer, with nothing but meshes and skeleton in the 3D pane. */
const faceOn = (page: Page): Promise<void> =>
  run(
    page,
    { type: "setDisplay", planesIn3d: "none" },
    { type: "setOverview", orientation: UPRIGHT, center: [64, 48, 8], extent: 160 },
  );

/** What the 3D pane shows at these voxels: the segment whose hue it has, "nothing", or else the colour. */
async function seenAt(page: Page, ...voxels: Vec3[]): Promise<(bigint | string)[]> {
  return (await pixelsAt(page, "3d", voxels)).map((rgb) => {
    if (rgb.every((part) => part === 0x14)) return "nothing";
    const hasHue = (id: bigint): boolean =>
      segmentColor(id).every((part, at) => Math.abs(rgb[at] / Math.max(...rgb) - part) < 0.03);
    return [BALL, BLOCK].find(hasHue) ?? `${rgb}`;
  });
}

const originsOf = (page: Page): Promise<string[]> =>
  page.evaluate(() => lamella.meshes.list().map(({ origin, status }) => `${origin} ${status}`));

async function chooseInMenu(page: Page, id: bigint, item: string): Promise<void> {
  await listItems(page, "Loaded meshes")
    .getByRole("button", { name: `Mesh of segment ${id}` })
    .click();
  await page.getByRole("menuitem", { name: item }).click();
  await expect(page.getByRole("menu")).toBeHidden();
  await idle(page);
}

async function expectBallFile(page: Page): Promise<void> {
  const [download] = await Promise.all([page.waitForEvent("download"), chooseInMenu(page, BALL, "Download as STL")]);
  expect(download.suggestedFilename()).toContain(`_${BALL}.stl`);
  const mesh = joinMeshes([readStl(readFileSync(await download.path()))]);
  expect(edgeFaults(mesh).open).toBe(0);
  expect(Math.abs(enclosedVolume(mesh) / ((4 / 3) * Math.PI * 200 ** 3) - 1)).toBeLessThan(0.03);
}

test("an ad hoc mesh is lit, follows its layer, takes clicks and is saved, until a job precomputes it", async ({
  adminPage: page,
  server,
  consoleWatch,
}) => {
  const dataset = await server.addDataset("mesh-ad-hoc", writeCells);
  await openViewer(page, `${datasetPath(dataset)}#64,48,8,0,0.5`);
  await faceOn(page);
  await page.mouse.click(...(await screenOf(page, "xy", CENTER)), { button: "right" });
  await page.getByRole("menuitem", { name: "Load mesh" }).click();
  await page.mouse.move(0, 0);
  await idle(page);
  expect(await seenAt(page, CENTER, [78, 60, 8], [82, 60, 8], IN_BLOCK)).toEqual([BALL, BALL, "nothing", "nothing"]);
  const [lit, shaded] = await pixelsAt(page, "3d", [
    [53, 53, 8],
    [72, 73, 8],
  ]);
  expect(Math.max(...lit) - Math.max(...shaded)).toBeGreaterThan(50);
  await expectBallFile(page);

  await test.step("a plane hides what lies behind it, also from clicks", async () => {
    await run(page, { type: "setDisplay", planesIn3d: "data" }, { type: "setCamera", position: [10.5, 10.5, 0.5] });
    expect(await pixelsAt(page, "3d", [CENTER])).toEqual([[0, 0, 0]]);
    await clickVoxel(page, CENTER, { pane: "3d" });
    expect((await sceneOf(page)).camera.position).toEqual([10.5, 10.5, 0.5]);
    await run(page, { type: "setCamera", position: [10.5, 10.5, 14.5] });
    expect(await seenAt(page, CENTER)).toEqual([BALL]);
    await faceOn(page);
  });

  await test.step("it moves and hides with its layer", async () => {
    const moved: Vec3 = [100, 60, 8];
    const matrix = [1, 0, 0, 40, 0, 1, 0, 0, 0, 0, -1, 16];
    await run(page, { type: "setLayer", name: "cells", transform: [{ type: "affine", matrix }] });
    expect(await seenAt(page, CENTER, moved)).toEqual(["nothing", BALL]);
    await run(page, { type: "setLayer", name: "cells", visible: false });
    await clickVoxel(page, moved, { pane: "3d" });
    expect([await seenAt(page, moved), (await sceneOf(page)).camera.position[0]]).toEqual([["nothing"], 10.5]);
    await run(page, { type: "setLayer", name: "cells", visible: true });
    await clickVoxel(page, moved, { pane: "3d" });
    // The ball's last slice, 12, is mirrored to 3.
    expect((await sceneOf(page)).camera.position).toEqual([100.5, 60.5, 3.5]);
  });

  await test.step("a coarse mesh lies in the same place, and survives a lost context and a reload", async () => {
    await run(page, { type: "setLayer", name: "cells", transform: [] });
    const saved = page.waitForResponse(
      (response) =>
        response.url().includes("views.save") && /"mag":\[4,4,1\]/.test(response.request().postData() ?? ""),
    );
    await page.evaluate((id) => lamella.meshes.load("cells", id, { mag: "4-4-1" }), `${BLOCK}`);
    consoleWatch.allow(/Context (Lost|Restored)|CONTEXT_LOST/i);
    await loseAndRestoreContext(page);
    const places: Vec3[] = [CENTER, [13, 20, 8], [26, 20, 8], [29, 20, 8]];
    expect(await seenAt(page, ...places)).toEqual([BALL, BLOCK, BLOCK, "nothing"]);
    await saved;
    await page.reload();
    await idle(page);
    expect(await originsOf(page)).toEqual(["1,1,1 ready", "4,4,1 ready"]);
  });

  await test.step("the dashboard's job", async () => {
    await page.goto("/");
    await page.getByRole("searchbox").fill(dataset.name);
    await page.getByRole("button", { name: `Precompute meshes of ${dataset.name}` }).click();
    await page.getByRole("button", { name: "Start" }).click();
    await page.waitForURL(/\/view/);
    await idle(page);
    await faceOn(page);
    expect(await originsOf(page)).toEqual(["precomputed ready", "4,4,1 ready"]);
    expect(await seenAt(page, [42, 60, 8], [78, 60, 8], [82, 60, 8])).toEqual([BALL, BALL, "nothing"]);
    const triangles = () => page.evaluate(() => lamella.meshes.list()[0].triangles);
    const near = await triangles();
    await run(page, { type: "setOverview", extent: 8000 });
    expect(await triangles()).toBeLessThan(near / 2);
    await expectBallFile(page);
  });
});

test("in an annotation, a mesh hides the skeleton and follows paint and undo", async ({ page, user, server }) => {
  const dataset = await server.addDataset("mesh-painted", async (folder) =>
    meshLayer((await writeCells(folder)).getLayer("cells")),
  );
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await openViewer(page, `${annotationPath(id)}#64,48,8,0,0.5`);
  await faceOn(page);
  await clickVoxel(page, CENTER);
  await page.getByRole("textbox", { name: "Load meshes of" }).fill(`${BALL}, ${BLOCK}`);
  await page.keyboard.press("Enter");
  // This puts a volume layer in the segmentation's place.
  await takeTool(page, "Brush");
  expect(await originsOf(page)).toEqual(["precomputed ready", "precomputed ready"]);
  expect(await seenAt(page, CENTER, IN_BLOCK)).toEqual([BALL, BLOCK]);

  const beyond: Vec3 = [100, 60, 8];
  await setOption(page, "Active segment", BALL);
  await setOption(page, "Brush size", 10);
  await dragThrough(page, [[75, 60, 8], beyond]);
  await page.mouse.move(0, 0);
  await idle(page);
  expect(await originsOf(page)).toEqual(["1,1,1 ready", "precomputed ready"]);
  expect(await seenAt(page, CENTER, beyond)).toEqual([BALL, BALL]);
  await run(page, "undo");
  expect(await seenAt(page, CENTER, beyond)).toEqual([BALL, "nothing"]);

  await chooseInMenu(page, BALL, "Translucent");
  const [node, glass] = await pixelsAt(page, "3d", [CENTER, [50, 50, 8]]);
  await chooseInMenu(page, BALL, "Hide");
  expect(await pixelsAt(page, "3d", [CENTER, [50, 50, 8]])).toEqual([node, [0x14, 0x14, 0x14]]);
  expect(Math.max(...node)).toBeGreaterThan(0x80);
  expect(Math.max(...glass)).toBeGreaterThan(0x24);
  expect(Math.max(...glass)).toBeLessThan(0x80);
  await chooseInMenu(page, BLOCK, "Remove");
  expect(await seenAt(page, IN_BLOCK)).toEqual(["nothing"]);
});
