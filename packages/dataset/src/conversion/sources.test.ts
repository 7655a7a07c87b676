import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, Dataset, openSource } from "../node";
import { folderWith, noise } from "../testing/datasets";

const boundingBox = { topLeft: [71, 130, 5], size: [90, 41, 7] };

/** Its finest mag is 2-2-1. */
async function twoLayers() {
  const dataset = await Dataset.create(folderWith(), { voxelSize: [4, 4, 40] });
  const common = { boundingBox, dataFormat: "zarr2", defaultViewConfiguration: { alpha: 30 } };
  const em = await dataset.addLayer("em", { ...common, category: "color", dtypePerChannel: "uint8" });
  const ids = await dataset.addLayer("ids", { ...common, category: "segmentation", dtypePerChannel: "uint32" });
  await (await em.addMag("2-2-1")).write(noise(46 * 21 * 7));
  await (await ids.addMag("2-2-1")).write(Uint32Array.from(noise(46 * 21 * 7)));
  return dataset;
}

test.each(["zarr3", "zarr2", "wkw", "precomputed"])("all layers of a dataset convert to %s", async (format) => {
  const source = await twoLayers();
  const converted = await convert({ source: source.path, destination: join(folderWith(), "new"), format });
  expect(converted.voxelSize).toEqual([4, 4, 40]);
  expect(converted.getSegmentationLayer("ids").largestSegmentId).toBe(255n);
  for (const layer of source.layers) {
    const copy = converted.getLayer(layer.name);
    expect(copy.mags.map(({ mag }) => mag.join("-"))).toEqual(["2-2-1", "4-4-1"]);
    expect(copy.defaultViewConfiguration).toEqual({ alpha: 30 });
    expect(await copy.getFinestMag().read()).toEqual(await layer.getFinestMag().read());
  }
});

test("one layer is chosen, and a later run adds the rest", async () => {
  const conversion = { source: (await twoLayers()).path, destination: join(folderWith(), "new") };
  const namesAfter = async (choice) => (await convert({ ...conversion, ...choice })).layers.map(({ name }) => name);
  expect(await namesAfter({ category: "segmentation" })).toEqual(["ids"]);
  expect(await namesAfter({})).toEqual(["ids", "em"]);
  expect(await namesAfter({ sourceLayer: "ids", layer: "cells" })).toEqual(["ids", "em", "cells"]);
  await expect(namesAfter({})).rejects.toThrow('has a layer "em" already');
  await expect(namesAfter({ sourceLayer: "nuclei" })).rejects.toThrow('no layer "nuclei". Its layers: em, ids');
});

test("every time point gets its pyramid, and a format without additional axes is refused", async () => {
  const shape = [2, 1, 1, 2, 2];
  const source = folderWith({
    ".zarray": { zarr_format: 2, shape, chunks: shape, dtype: "|u1", order: "C" },
    "0.0.0.0.0": Uint8Array.of(1, 2, 3, 4, 10, 20, 30, 40),
  });
  const destination = join(folderWith(), "new");
  await expect(convert({ source, destination, format: "wkw" })).rejects.toThrow("cannot hold additional axes");
  await convert({ source, destination });
  const [layer] = (await openSource(destination)).layers;
  const voxel = { topLeft: [0, 0, 0], size: [1, 1, 1] };
  expect((await layer.read([2, 2, 1], voxel, { t: 0 })).data[0]).toBe(2);
  expect((await layer.read([2, 2, 1], voxel, { t: 1 })).data[0]).toBe(25);
});
