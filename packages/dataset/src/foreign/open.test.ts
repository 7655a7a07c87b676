import { readdirSync, readFileSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Dataset, openSource } from "../node";
import { folderWith, NOISE_BOX, noise, readFirstLayer, writeNoise } from "../testing/datasets";

const zarray = (shape, dtype = "|u1") => ({ zarr_format: 2, shape, chunks: shape, dtype, order: "C", fill_value: 0 });
const space = (unit) => ["z", "y", "x"].map((name) => ({ name, type: "space", unit }));
const level = (path, scale, translation) => ({
  path,
  coordinateTransformations: [{ type: "scale", scale }, ...(translation ? [{ type: "translation", translation }] : [])],
});

describe.each(["zarr3", "zarr2", "wkw", "precomputed"])("%s", (format) => {
  test("keeps its voxels when a write grows it on both sides", async () => {
    const dataset = await Dataset.create(folderWith(), { voxelSize: [1, 1, 1] });
    const boundingBox = { topLeft: [70, 40, 33], size: [41, 30, 5] };
    const options = { category: "segmentation", dtypePerChannel: "uint32", boundingBox, dataFormat: format };
    const mag = await (await dataset.addLayer("ids", options)).addMag(1, { chunksPerShard: [2, 2, 2] });
    const ids = new Uint32Array(noise(41 * 30 * 5 * 4).buffer);
    await mag.write(ids);
    const corners = [
      [1, 2, 3],
      [111, 130, 38],
    ].map((topLeft) => ({ topLeft, size: [1, 1, 1] }));
    for (const corner of corners) await mag.write(Uint32Array.of(7), corner, { allowResize: true });
    const reopened = (await Dataset.open(dataset.path)).getLayer("ids").getMag(1);
    expect((await reopened.read(boundingBox)).data).toEqual(ids);
    for (const corner of corners) expect((await reopened.read(corner)).data[0]).toBe(7);
  });

  test("opens without properties, read-only", async () => {
    const folder = folderWith();
    const expected = await writeNoise(folder, format);
    const dataset = await Dataset.open(join(folder, "em"));
    const mag = dataset.layers[0].getMag(1);
    expect(Buffer.from((await mag.read(NOISE_BOX)).data).toString("base64")).toBe(expected);
    await expect(mag.write(new Uint8Array(1), { topLeft: [5, 0, 0], size: [1, 1, 1] })).rejects.toThrow("read-only");
    await expect(dataset.addLayer("new", { category: "color", dtypePerChannel: "uint8" })).rejects.toThrow("read-only");
  });

  test.each([0, 0.5])("names a file that is cut to %d of its length", async (share) => {
    const folder = folderWith();
    await writeNoise(folder, format);
    const files = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
    const chunk = files.find((file) => statSync(file).size > 20_000);
    truncateSync(chunk, Math.floor(statSync(chunk).size * share));
    await expect(readFirstLayer(Dataset.open(folder))).rejects.toThrow(`${chunk} is damaged`);
  });
});

test("OME-Zarr gives its mags, time axis, translation, channels and labels", async () => {
  const axes = [{ name: "t", type: "time" }, { name: "stain", type: "channel" }, ...space("micrometer")];
  const datasets = [
    level("0", [1, 1, 2, 0.5, 0.5], [0, 0, 4, 0, 1]),
    level("1", [1, 1, 2, (0.5 * 33) / 16, (0.5 * 33) / 16]),
    level("2", [1, 1, 2, 1.5, 1.5]),
  ];
  const channels = [
    { color: "FF8000", window: { start: 5, end: 90 }, label: "DAPI" },
    { color: "?", active: false },
  ];
  const folder = folderWith({
    ".zattrs": { multiscales: [{ axes, datasets }], omero: { channels } },
    "0/.zarray": zarray([3, 2, 4, 33, 33]),
    "1/.zarray": zarray([3, 2, 4, 16, 16]),
    "2/.zarray": zarray([3, 2, 4, 11, 11]),
    "labels/.zattrs": { labels: ["cells"] },
    "labels/cells/.zattrs": { multiscales: [{ axes: space("nanometer"), datasets: [level("s", [2000, 1000, 1000])] }] },
    "labels/cells/s/.zarray": zarray([4, 17, 17], "<u2"),
  });
  const { voxelSize, layers, notices } = await openSource(folder);
  expect(voxelSize).toEqual({ factor: [0.5, 0.5, 2], unit: "micrometer" });
  expect(layers.map(({ name, category, mags }) => `${name} ${category} ${mags.join(" ")}`)).toEqual([
    "color color 1,1,1 2,2,1",
    "cells segmentation 2,2,1",
  ]);
  expect(notices).toEqual([expect.stringContaining("./2 is left out")]);
  expect(layers[0]).toMatchObject({ channels: 2, additionalAxes: [{ name: "t", bounds: [0, 3] }] });
  expect(layers[0].properties.coordinateTransformations[0].matrix.map((row) => row[3])).toEqual([2, 0, 2, 1]);
  expect(layers[0].properties.defaultViewConfiguration.channels).toEqual([
    { name: "DAPI", color: [255, 128, 0], intensityRange: [5, 90] },
    { isDisabled: true },
  ]);
});

test("a bare array has x last, unless its axes are named", async () => {
  const folder = folderWith({ ".zarray": zarray([1, 2, 3]), "0.0.0": Uint8Array.of(1, 2, 3, 4, 5, 6) });
  const read = async (axes) => (await Dataset.open(folder, { axes })).layers[0].getMag(1).read();
  expect(await read()).toMatchObject({ box: { size: [3, 2, 1] }, data: Uint8Array.of(1, 2, 3, 4, 5, 6) });
  expect(await read("zxy")).toMatchObject({ box: { size: [2, 3, 1] }, data: Uint8Array.of(1, 4, 2, 5, 3, 6) });
  expect(await read("Y, X, channel")).toMatchObject({ box: { size: [2, 1, 1] }, channels: 3 });
  await expect(read("yx")).rejects.toThrow("needs 3 different axes");
});

test("the arrays of an N5 container become layers, and N5 refuses writes", async () => {
  const array = (dimensions, more) => ({ dimensions, blockSize: dimensions, dataType: "uint8", ...more });
  const folder = folderWith({
    "attributes.json": { n5: "2.0.0" },
    "volumes/raw/attributes.json": { resolution: [4, 4, 40], units: ["nm", "nm", "nm"] },
    "volumes/raw/s0/attributes.json": array([8, 6, 2]),
    "volumes/raw/s1/attributes.json": array([4, 3, 2]),
    "volumes/table/attributes.json": array([9]),
  });
  const { voxelSize, layers, notices } = await openSource(folder);
  expect([voxelSize.factor, layers.map(({ name, mags }) => `${name} ${mags.join(" ")}`)]).toEqual([
    [4, 4, 40],
    ["raw 1,1,1 2,2,1"],
  ]);
  expect(notices).toEqual([expect.stringContaining("table is left out")]);
  const dataset = await Dataset.create(folderWith(), { voxelSize: [1, 1, 1] });
  const options = { category: "color", dtypePerChannel: "uint8", dataFormat: "n5" };
  await expect(dataset.addLayer("new", options)).rejects.toThrow('"n5" is read-only');
});

test("old spellings of the properties are read, and unknown fields survive a change", async () => {
  const boundingBox = { topLeft: [0, 0, 0], width: 1, height: 1, depth: 1 };
  const layer = { name: "a", category: "color", boundingBox, elementClass: "uint8", num_channels: 3, lab: { id: 1 } };
  const properties = { scale: [2], owner: "us", dataLayers: [{ ...layer, wkwResolutions: [{ resolution: 2 }] }] };
  const dataset = await Dataset.open(folderWith({ "datasource-properties.json": properties }));
  expect(dataset.voxelSize).toEqual([2, 2, 2]);
  expect(dataset.getLayer("a")).toMatchObject({ numChannels: 3, dataFormat: "wkw", mags: [{ mag: [2, 2, 2] }] });
  await dataset.addLayer("b", { category: "color", dtypePerChannel: "uint8" });
  const stored = JSON.parse(readFileSync(join(dataset.path, "datasource-properties.json"), "utf8"));
  expect([stored.owner, stored.dataLayers[0].lab]).toEqual(["us", { id: 1 }]);
});

test("Python's bare NaN, and the largest id, are read as fill values", async () => {
  const firstVoxel = async (dtype, fill) => {
    const text = JSON.stringify({ note: "a NaN", ...zarray([1, 1], dtype) }).replace(
      '"fill_value":0',
      `"fill_value":${fill}`,
    );
    return (await (await Dataset.open(folderWith({ ".zarray": Buffer.from(text) }))).layers[0].getMag(1).read())
      .data[0];
  };
  expect(await firstVoxel("<f4", "NaN")).toBeNaN();
  expect(await firstVoxel("<u8", "18446744073709551615")).toBe(2n ** 64n - 1n);
});

test("a precomputed layer's info follows its mags", async () => {
  const folder = folderWith();
  await writeNoise(folder, "precomputed");
  const layer = (await Dataset.open(folder)).getLayer("em");
  await layer.downsample();
  await layer.deleteMag("2-2-1");
  const { scales } = JSON.parse(readFileSync(join(folder, "em/info"), "utf8"));
  expect(scales.map(({ key, resolution }) => `${key} ${resolution}`)).toEqual(["1 4,4,40", "4-4-1 16,16,40"]);
});
