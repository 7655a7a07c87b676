import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, renameSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../scripts/testing/scratch-folder";
import { Dataset } from "./library";
import { BOX, emptyLayer, filledLayer, magsOf, reopened, SMALL_FILES, valuesIn } from "./testing/layers";

test("a layer tells its type, and keeps what is assigned to it", async () => {
  const { dataset, layer } = await emptyLayer({ numChannels: 3 });
  layer.defaultViewConfiguration = { color: [255, 0, 0], isInEditMode: true };
  await layer.setBoundingBox(BOX);
  expect(await reopened(dataset)).toMatchObject({
    dtypePerLayer: "uint24",
    boundingBox: BOX,
    readOnly: false,
    isRemoteToDataset: false,
    defaultViewConfiguration: { color: [255, 0, 0], isInEditMode: true },
  });
});

test("assigning a name moves the folder, and open mags and references follow", async () => {
  const { dataset, layer, view, data } = await filledLayer();
  await (await emptyLayer({ dataset, name: "reference" })).layer.addRemoteMag(view);
  await (await emptyLayer({ dataset, name: "link" })).layer.addSymlinkMag(view, { makeRelative: true });
  dataset.defaultViewConfiguration = { colorLayerOrder: ["link", "layer"] };
  layer.name = "em";
  expect([existsSync(join(dataset.path, "layer")), dataset.getLayer("em") === layer]).toEqual([false, true]);
  expect((await view.read()).data).toEqual(data);
  for (const name of ["em", "reference", "link"]) expect(await valuesIn(await reopened(dataset, name))).toEqual(data);
  expect(dataset.defaultViewConfiguration).toEqual({ colorLayerOrder: ["link", "em"] });

  mkdirSync(join(dataset.path, "notes"));
  await expect(dataset.renameLayer("em", "notes")).rejects.toThrow("is in the way");
  await expect(dataset.renameLayer("em", "LINK")).rejects.toThrow('has a layer "LINK" already');
  await expect(dataset.renameLayer("em", "../up")).rejects.toThrow("cannot name a layer");
  await expect(dataset.deleteLayer("em")).rejects.toThrow('also holds voxels of the layer "reference"');
  expect(await valuesIn(await reopened(dataset, "em"))).toEqual(data);
});

test("a deleted mag or layer leaves no voxels for its successor", async () => {
  const { dataset, layer } = await filledLayer();
  await layer.deleteMag(1);
  await expect(layer.deleteMag(1)).rejects.toThrow("has no mag 1");
  expect((await (await layer.addMag(1, SMALL_FILES)).read()).data.some(Boolean)).toBe(false);
  await dataset.deleteLayer("layer");
  expect([(await Dataset.open(dataset.path)).layers, existsSync(layer.path)]).toEqual([[], false]);
});

test("parallel writers that get or add the same layer and mag keep each other's voxels", async () => {
  const { path } = await Dataset.create(scratchFolder(), { voxelSize: [1, 1, 1] });
  const options = { category: "color", dtypePerChannel: "uint8" };
  const write = async (x) => {
    const view = await (await (await Dataset.open(path)).getOrAddLayer("layer", options)).getOrAddMag(1, SMALL_FILES);
    await view.write(Uint8Array.of(x), { topLeft: [10 * x, 0, 0], size: [1, 1, 1] }, { allowResize: true });
  };
  await Promise.all([1, 2, 3, 4].map(write));
  const layer = await reopened({ path });
  expect([...(await valuesIn(layer))].filter(Boolean)).toEqual([1, 2, 3, 4]);
  await expect(layer.getOrAddMag(1, { chunksPerShard: 4 })).rejects.toThrow("has chunksPerShard 2,2,2, not 4,4,4");
  await expect(layer.addMag(1)).rejects.toThrow("has the mag 1 already");
  await expect(layer.addMag(2, { chunkShape: 24 })).rejects.toThrow("must be powers of two");
});

test.each([
  ["addCopyMag", {}, {}],
  ["addCopyMag", { chunkShape: 16, compress: false }, {}],
  ["addCopyMag", {}, { dataFormat: "wkw" }],
  ["addCopyMag", {}, { dataFormat: "precomputed" }],
  ["addFsCopyMag", {}, {}],
])("%s with %j into %j outlives its source", async (method, options, format) => {
  const source = await filledLayer({ mag: "2-2-1" });
  const { dataset, layer } = await emptyLayer(format);
  const view = await layer[method](source.view.path, options);
  await source.dataset.deleteLayer("layer");
  expect([layer.boundingBox, view.readOnly]).toEqual([BOX, false]);
  expect(await valuesIn(await reopened(dataset), "2-2-1")).toEqual(source.data);
  if (options.chunkShape) expect(await view.layout()).toMatchObject({ chunkShape: [16, 16, 16], compress: false });
  expect(readdirSync(view.path).filter((name) => name.startsWith("."))).toEqual([]);
});

test.each(["addSymlinkMag", "addRemoteMag", "addExistingRemoteMagView"])(
  "a mag from %s is read-only, can be downsampled, and its files are never deleted",
  async (method) => {
    const source = await filledLayer();
    const { dataset, layer } = await emptyLayer(method === "addExistingRemoteMagView" ? { boundingBox: BOX } : {});
    const view = await layer[method](source.view);
    expect([view.readOnly, layer.isRemoteToDataset]).toEqual([true, true]);
    expect(await valuesIn(await reopened(dataset))).toEqual(source.data);
    await expect(view.write(source.data)).rejects.toThrow("is read-only");
    await layer.downsample();
    expect(magsOf(layer)).toBe("1 2 4");
    await layer.deleteMag(1);
    await layer[method](source.view);
    await dataset.deleteLayer("layer");
    expect(await valuesIn(source.layer)).toEqual(source.data);
  },
);

test("a relative link survives a move of both datasets, and a mag of another type is refused", async () => {
  const folder = scratchFolder();
  const create = (name) => Dataset.create(join(folder, "before", name), { voxelSize: [1, 1, 1] });
  const { view, data } = await filledLayer({ dataset: await create("a") });
  const { layer } = await emptyLayer({ dataset: await create("b") });
  expect(isAbsolute(readlinkSync((await layer.addSymlinkMag(view, { makeRelative: true })).path))).toBe(false);
  const other = await emptyLayer({ dtypePerChannel: "uint16" });
  await expect(other.layer.addCopyMag(view)).rejects.toThrow("it has the type 1 × uint8, not 1 × uint16");
  renameSync(join(folder, "before"), join(folder, "after"));
  expect(await valuesIn(await reopened({ path: join(folder, "after/b") }))).toEqual(data);
});

test("files in a layer's folder are never overwritten, and can be taken in", async () => {
  const { view, data } = await filledLayer();
  const { layer } = await emptyLayer({ boundingBox: BOX });
  await expect(layer.addMagForExistingFiles(1)).rejects.toThrow("holds no zarr3 array");
  cpSync(view.path, join(layer.path, "1"), { recursive: true });
  await expect(layer.addMag(1)).rejects.toThrow("is in the way");
  expect((await (await layer.addMagForExistingFiles(1)).read()).data).toEqual(data);
});

test.each([false, true])("a Zarr array becomes a mag, with move: %s", async (move) => {
  const { view, data } = await filledLayer();
  const array = join(scratchFolder(), "array");
  cpSync(view.path, array, { recursive: true });
  const wrong = await emptyLayer({ numChannels: 2 });
  await expect(wrong.layer.addMagFromZarrArray(1, array, { move })).rejects.toThrow("holds 1 × uint8");
  const { layer } = await emptyLayer();
  const added = await layer.addMagFromZarrArray(1, array, { move });
  expect([layer.boundingBox.size, existsSync(array)]).toEqual([[32, 32, 16], !move]);
  expect((await added.read(BOX)).data).toEqual(data);
});

test.each(["zarr3", "zarr2", "wkw"])("compressing a %s mag keeps its voxels and its place", async (dataFormat) => {
  const { dataset, layer, view, data } = await filledLayer({ dataFormat, layout: { ...SMALL_FILES, compress: false } });
  const before = readdirSync(layer.path);
  await view.compress();
  expect(await view.layout()).toMatchObject({ chunkShape: [8, 8, 8], compress: true });
  expect([await valuesIn(await reopened(dataset)), readdirSync(layer.path)]).toEqual([data, before]);
});

test("the largest segment id is found on every additional axis, also above 2^53", async () => {
  const additionalAxes = [{ name: "t", bounds: [0, 3] }];
  const options = { category: "segmentation", dtypePerChannel: "uint64", boundingBox: BOX, additionalAxes };
  const { dataset, layer } = await emptyLayer(options);
  const view = await layer.addMag(1, SMALL_FILES);
  layer.largestSegmentId = 7;
  expect([layer.largestSegmentId, await layer.refreshLargestSegmentId()]).toEqual([7n, 0n]);
  await view.write(BigUint64Array.of(2n ** 64n - 2n, 5n), { topLeft: [9, 9, 9], size: [2, 1, 1] }, { at: { t: 2 } });
  await layer.refreshLargestSegmentId();
  expect((await reopened(dataset)).largestSegmentId).toBe(2n ** 64n - 2n);
});

test("a dataset that is opened read-only refuses every change", async () => {
  const { dataset, data } = await filledLayer();
  const properties = () => readFileSync(join(dataset.path, "datasource-properties.json"), "utf8");
  const before = properties();
  const readOnly = await Dataset.open(dataset.path, { readOnly: true });
  const layer = readOnly.getLayer("layer");
  for (const change of [
    () => layer.getMag(1).write(data),
    () => layer.addMag(2),
    () => layer.deleteMag(1),
    () => layer.downsample(),
    () => readOnly.renameLayer("layer", "other"),
    () => readOnly.deleteLayer("layer"),
  ]) {
    await expect(change()).rejects.toThrow("is read-only");
  }
  expect([layer.readOnly, properties(), await valuesIn(layer)]).toEqual([true, before, data]);
});
