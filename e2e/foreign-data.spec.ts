import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { datasetPath } from "@lamella/contracts";
import type { Vec3 } from "@lamella/geometry";
import { expect, test } from "./harness";
import { annotationOf, clickVoxel } from "./harness/tracing";
import { idle, openViewer, pixelsAt, press } from "./harness/viewer";

const EDGE = 32;

/** A Zarr 2 array with no properties file, as another tool leaves it: at time t every voxel is 50 + 50 t. */
async function writeTimeSeries(folder: string): Promise<void> {
  mkdirSync(folder);
  const [shape, chunks] = [3, 1].map((times) => [times, EDGE, EDGE, EDGE]);
  const array = {
    zarr_format: 2,
    shape,
    chunks,
    dtype: "|u1",
    order: "C",
    compressor: null,
    filters: null,
    fill_value: 0,
  };
  writeFileSync(join(folder, ".zarray"), JSON.stringify(array));
  writeFileSync(join(folder, ".zattrs"), JSON.stringify({ _ARRAY_DIMENSIONS: ["t", "z", "y", "x"] }));
  for (const t of [0, 1, 2]) writeFileSync(join(folder, `${t}.0.0.0`), Buffer.alloc(EDGE ** 3, 50 + 50 * t));
}

test("a time series opens where it lies, and its slider moves voxels, nodes and the link", async ({
  page,
  user,
  server,
}) => {
  const dataset = await server.addDataset("time-series", writeTimeSeries);
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await openViewer(page, `/annotations/${id}#16,16,16,0,0.25`);
  const node: Vec3 = [10, 10, 16];
  const shown = async (): Promise<readonly number[]> => (await pixelsAt(page, "xy", [node]))[0];
  expect(await shown()).toEqual([50, 50, 50]);

  const slide = async (key: string): Promise<void> => {
    await page.getByRole("slider", { name: "t", exact: true }).focus();
    await press(page, key);
  };
  await slide("ArrowRight");
  expect(await shown()).toEqual([100, 100, 100]);
  await clickVoxel(page, node);
  expect((await annotationOf(page)).trees[0].nodes[0].additionalCoordinates).toEqual([{ name: "t", value: 1 }]);
  const withNode = await shown();
  expect(withNode).not.toEqual([100, 100, 100]);

  await slide("End");
  expect(await shown()).toEqual([150, 150, 150]);
  expect(decodeURIComponent(page.url())).toContain('"additionalCoordinates":[{"name":"t","value":2}]');
  await page.reload();
  await idle(page);
  expect(await shown()).toEqual([150, 150, 150]);
  await press(page, "s");
  expect(await shown()).toEqual(withNode);
});

test("an OME-Zarr image shows in its channel's colour and window, where its translation puts it", async ({
  page,
  server,
}) => {
  const dataset = await server.addDataset("translated", async (folder) => {
    mkdirSync(folder);
    await writeTimeSeries(join(folder, "0"));
    const axes = [
      { name: "t", type: "time" },
      ...[..."zyx"].map((name) => ({ name, type: "space", unit: "micrometer" })),
    ];
    const coordinateTransformations = [
      { type: "scale", scale: [1, 0.5, 0.5, 0.5] },
      { type: "translation", translation: [0, 0, 0, 10] },
    ];
    const multiscales = [{ version: "0.4", axes, datasets: [{ path: "0", coordinateTransformations }] }];
    const omero = { channels: [{ color: "00FF00", window: { start: 0, end: 50, min: 0, max: 255 } }] };
    writeFileSync(join(folder, ".zgroup"), JSON.stringify({ zarr_format: 2 }));
    writeFileSync(join(folder, ".zattrs"), JSON.stringify({ multiscales, omero }));
  });
  await openViewer(page, `${datasetPath(dataset)}#36,16,16,0,0.25`);
  const greens = await pixelsAt(
    page,
    "xy",
    [19, 20, 51, 52].map((x) => [x, 10, 16]),
  );
  expect(greens).toEqual([0, 255, 255, 0].map((green) => [0, green, 0]));
});
