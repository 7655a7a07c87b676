import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../scripts/testing/scratch-folder";
import { convert, Dataset } from "./node";

const corners = [
  [0, 0, 0],
  [9, 0, 0],
  [0, 9, 0],
  [0, 0, 9],
];
const spline = (source, target = source) => ({ type: "thin_plate_spline", correspondences: { source, target } });
const affine = (...rows) => ({ type: "affine", matrix: rows });
const shift = affine([1, 0, 0, 5], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]);

test.each([
  [[affine([1, 2, 3, 0], [2, 4, 6, 0], [0, 0, 1, 0], [0, 0, 0, 1])], "has no inverse"],
  [[affine([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 1, 0, 1])], "last row"],
  [[affine([1, 0], [0, 1])], "four rows of four"],
  [[spline(corners.slice(1))], "at least 4 landmarks"],
  [[spline([...corners, corners[1]])], "Landmarks 2 and 5 have the same source"],
  [[spline([...corners.slice(0, 3), [4, 4, 0]])], "lie in one plane"],
  [[shift, spline(corners, corners.slice(1))], "4 sources but 3 targets"],
  [[{ type: "bspline", knots: [1] }], 'The type "bspline" is unknown'],
  [shift, "not a list"],
])("a bad transform names its layer, and stays in the file while the rest works: %#", async (bad, cause) => {
  const folder = join(scratchFolder(), "set");
  const made = await Dataset.create(folder, { voxelSize: [10, 10, 40] });
  for (const name of ["em", "light"]) await made.addLayer(name, { category: "color", dtypePerChannel: "uint8" });
  const message = new RegExp(`layer "light".*${cause}`);
  await expect(made.getLayer("light").setCoordinateTransformations(bad)).rejects.toThrow(message);

  const path = join(folder, "datasource-properties.json");
  const stored = JSON.parse(readFileSync(path, "utf8"));
  stored.dataLayers[1].coordinateTransformations = bad;
  writeFileSync(path, JSON.stringify(stored));
  const dataset = await Dataset.open(folder);
  expect(() => dataset.getLayer("light").transform).toThrow(message);
  await dataset.getLayer("em").setCoordinateTransformations([shift, spline(corners)]);
  expect((await Dataset.open(folder)).getLayer("em").transform.apply([1, 2, 3])).toEqual([6, 2, 3]);
  expect(JSON.parse(readFileSync(path, "utf8")).dataLayers[1].coordinateTransformations).toEqual(bad);
});

test("a layer that is converted into a turned dataset is turned with it", async () => {
  const [source, destination] = ["plain", "turned"].map((name) => join(scratchFolder(), name));
  const turn = Array(5).fill(shift);
  for (const [path, coordinateTransformations] of [[source], [destination, turn]]) {
    const dataset = await Dataset.create(path, { voxelSize: [1, 1, 1] });
    const options = {
      category: "color",
      dtypePerChannel: "uint8",
      boundingBox: { topLeft: [0, 0, 0], size: [2, 2, 2] },
    };
    await (await (await dataset.addLayer("em", { ...options, coordinateTransformations })).addMag(1)).write(
      new Uint8Array(8),
    );
  }
  await convert({ source, destination, layer: "more" });
  expect((await Dataset.open(destination)).getLayer("more").coordinateTransformations).toEqual(turn);
});
