import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../../../packages/dataset/src/testing/datasets";
import { OpenDatasets } from "../voxels/open-datasets";
import { FolderWatch } from "./folder-watch";

test("a Zarr array without properties is listed and served, and follows its metadata", async () => {
  const array = { zarr_format: 2, shape: [1, 2], chunks: [1, 2], dtype: "|u1", order: "C" };
  const root = folderWith({ "bare.zarr/.zarray": array, "bare.zarr/0.0": Uint8Array.of(7, 9), "empty/notes": {} });
  const [watch, datasets, reports] = [new FolderWatch(root), new OpenDatasets(root), new Map()];
  const look = () =>
    watch.look(async ({ changed }) => {
      for (const report of changed) reports.set(report.directory, report);
    });
  const voxels = async () => [...(await (await datasets.get("bare.zarr")).dataset.layers[0].getMag(1).read()).data];

  await look();
  expect(reports.get("bare.zarr").properties.layers).toMatchObject([{ boundingBox: { size: [2, 1, 1] } }]);
  expect(reports.get("empty").reason).toContain("datasets/empty is not a dataset");
  expect(await voxels()).toEqual([7, 9]);

  writeFileSync(join(root, "bare.zarr/.zarray"), JSON.stringify({ ...array, shape: [1, 3], fill_value: 5 }));
  await look();
  expect(reports.get("bare.zarr").properties.layers).toMatchObject([{ boundingBox: { size: [3, 1, 1] } }]);
  expect(await voxels()).toEqual([7, 9, 5]);
});
