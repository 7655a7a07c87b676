import { join } from "node:path";
import { Dataset, openSource } from "@lamella/dataset/node";
import { expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { dragThrough, setOption, takeTool } from "./harness/painting";
import { openViewer, run } from "./harness/viewer";

test("paint over a fallback layer is exported as a TIFF, and baked into the dataset", async ({
  server,
  adminPage: page,
}, { outputDir }) => {
  const id = 2n ** 60n + 1n;
  const dataset = await server.addDataset("for-exports", async (folder) => {
    await writeSmallDataset(folder);
    const boundingBox = { topLeft: [0, 0, 0], size: [64, 64, 8] } as const;
    const options = { category: "segmentation", dtypePerChannel: "uint64", boundingBox, largestSegmentId: 3n } as const;
    await (await (await (await Dataset.open(folder)).addLayer("cells", options)).addMag(1)).write(
      new BigUint64Array(64 * 64 * 8).fill(3n),
    );
  });
  await openViewer(page, `/datasets/x-${dataset.id}/view#32,32,4,0,0.25`);
  await page.getByRole("button", { name: "New annotation" }).click();
  await takeTool(page, "Brush");
  await setOption(page, "Brush size", 1);
  await setOption(page, "Active segment", id);
  await dragThrough(page, [
    [31, 32, 4],
    [33, 32, 4],
  ]);
  const row = { topLeft: [30, 32, 4], size: [5, 1, 1] } as const;

  await run(page, "annotation.exportTiff");
  await page.getByRole("button", { name: "Export", exact: true }).click();
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: /^Download/ }).click(),
  ]);
  expect(file.suggestedFilename()).toBe("cells of for-exports.tif");
  await file.saveAs(join(outputDir, "cells.tif"));
  const [exported] = (await openSource(join(outputDir, "cells.tif"))).layers;
  expect([...(await exported.read([1, 1, 1], row)).data]).toEqual([3n, id, id, id, 3n]);
  await page.keyboard.press("Escape");

  await run(page, "annotation.bake");
  await page.getByLabel("Name of the new layer").fill("proofread");
  await page.getByRole("button", { name: "Bake", exact: true }).click();
  await expect(page.getByRole("link", { name: "View for-exports" })).toBeVisible();
  const baked = (await Dataset.open(join(server.dataFolder, "datasets", "for-exports"))).getSegmentationLayer(
    "proofread",
  );
  expect([[...(await baked.getFinestMag().read(row)).data], baked.largestSegmentId]).toEqual([
    [3n, id, id, id, 3n],
    id,
  ]);
});
