import { mkdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Vec3 } from "@lamella/geometry";
import sharp from "sharp";
import { ADMIN, expect, lamella, test } from "./harness";
import { noiseAt } from "./harness/patterns";
import { annotationOf, clickVoxel, listItems, positionsOf, previewVersion, saveState } from "./harness/tracing";
import { idle, openViewer, pixelsAt, press, run } from "./harness/viewer";

const [WIDTH, HEIGHT, DEPTH] = [150, 130, 40];
const CENTER: Vec3 = [75, 65, 20];

/** Slices as a microscope's software leaves them: numbered without padding. */
async function writeStack(folder: string): Promise<void> {
  mkdirSync(folder);
  for (let z = 0; z < DEPTH; z++) {
    const pixels = Uint8Array.from({ length: WIDTH * HEIGHT }, (_, at) =>
      noiseAt([at % WIDTH, Math.floor(at / WIDTH), z]),
    );
    const image = sharp(pixels, { raw: { width: WIDTH, height: HEIGHT, channels: 1 } }).toColourspace("b-w");
    await image.tiff({ compression: "lzw" }).toFile(join(folder, `slice_${z}.tif`));
  }
}

const nodesIn = (nml: string): number[][] =>
  Array.from(nml.matchAll(/<node [^>]* x="(\d+)" y="(\d+)" z="(\d+)"/g), (match) => match.slice(1).map(Number));

test("from a stack of images to a traced, saved and versioned skeleton", async ({
  startServer,
  openPage,
  consoleWatch,
}) => {
  const server = await startServer();
  const page = await openPage(server);
  const traced: Vec3[] = [
    [60, 50, 20],
    [80, 58, 20],
    [95, 75, 21],
    [95, 95, 25],
    [70, 95, 28],
  ];

  await test.step("convert, sign in and open the dataset", async () => {
    const stack = join(server.dataFolder, "stack");
    await writeStack(stack);
    const converted = await lamella([
      "convert",
      stack,
      join(server.dataFolder, "datasets", "cortex"),
      "--voxel-size",
      "8,8,16",
    ]);
    expect(converted.code, converted.stderr).toBe(0);
    await page.goto("/");
    await page.getByLabel("Email").fill(ADMIN.LAMELLA_ADMIN_EMAIL);
    await page.getByRole("textbox", { name: "Password" }).fill(ADMIN.LAMELLA_ADMIN_PASSWORD);
    await page.getByRole("button", { name: "Sign in" }).click();
    await page.getByRole("link", { name: "cortex" }).first().click();
    await idle(page);
    await run(page, { type: "setCamera", zoom: 0.5 });
  });

  await test.step("all three planes show the voxels", async () => {
    for (const [pane, normal] of Object.entries({ xy: 2, yz: 0, xz: 1 })) {
      const voxels = Array.from({ length: 40 }, (_, index): Vec3 => {
        const [x, y, z] = [30 + ((index * 17) % 90), 20 + ((index * 23) % 90), index].with(normal, CENTER[normal]);
        return [x, y, z];
      });
      expect(await pixelsAt(page, pane, voxels)).toEqual(voxels.map((voxel) => Array(3).fill(noiseAt(voxel))));
    }
  });

  await test.step("trace with the mouse", async () => {
    await page.getByRole("button", { name: "New annotation" }).click();
    await expect(saveState(page)).toHaveText("Saved");
    await idle(page);
    await clickVoxel(page, traced[0]);
    await clickVoxel(page, traced[1]);
    await press(page, "f");
    await clickVoxel(page, traced[2]);
    await clickVoxel(page, traced[3], { pane: "yz" });
    expect(await positionsOf(page)).toEqual([traced.slice(0, 4)]);
    const [[red, green, blue]] = await pixelsAt(page, "yz", [traced[3]]);
    expect(Math.max(red, green, blue) - Math.min(red, green, blue), "the node is drawn in colour").toBeGreaterThan(30);
  });

  await test.step("reload, and go on", async () => {
    await page.reload();
    await idle(page);
    await clickVoxel(page, traced[4], { pane: "xz" });
    await expect(saveState(page)).toHaveText("Saved");
  });

  await test.step("kill -9 the server, start it again, and find every node from another browser", async () => {
    consoleWatch.allowOutage();
    const before = await annotationOf(page);
    await server.kill();
    await expect(saveState(page)).toHaveText("Offline");
    await server.start();
    const other = await openPage(await server.addUser());
    await openViewer(other, new URL(page.url()).pathname);
    expect(await annotationOf(other)).toEqual(before);
    expect(await positionsOf(other)).toEqual([traced]);
    expect([before.version, before.trees[0].edges.length]).toEqual([5, 4]);
    await other.close();
    await expect(saveState(page)).toHaveText("Saved");
  });

  await test.step("preview and restore an older version", async () => {
    await previewVersion(page, 3);
    expect(await positionsOf(page)).toEqual([traced.slice(0, 3)]);
    await page.getByRole("button", { name: "Restore", exact: true }).click();
    await expect(listItems(page, "Versions").nth(1)).toContainText("Restored version 3");
    await expect(page.getByRole("status", { name: "Preview" })).toBeHidden();
    expect([(await annotationOf(page)).version, await positionsOf(page)]).toEqual([6, [traced.slice(0, 3)]]);
  });

  await test.step("download the NML, now and as it was", async () => {
    const download = async (button: string): Promise<string> => {
      const [file] = await Promise.all([
        page.waitForEvent("download"),
        page.getByRole("button", { name: button, exact: true }).click(),
      ]);
      expect(file.suggestedFilename()).toMatch(/^cortex.*\.nml$/);
      return readFile(await file.path(), "utf8");
    };
    const nml = await download("Download");
    expect(nodesIn(nml)).toEqual(traced.slice(0, 3));
    expect(nml).toContain('<scale x="8" y="8" z="16" unit="nanometer" />');
    await previewVersion(page, 5);
    expect(nodesIn(await download("Download this version"))).toEqual(traced);
  });
});
