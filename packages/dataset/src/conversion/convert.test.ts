import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { execute } from "@lamella/flows";
import { downsampleVoxels } from "@lamella/kernels";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { conversionFlow, convert, Dataset, discardConversion, FormatError, openSource, writeCutout } from "../node";
import { writeStack } from "../testing/stack";

async function setUp(size = [21, 13, 11], options = {}) {
  const folder = scratchFolder();
  const [source, destination] = [join(folder, "stack"), join(folder, "dataset")];
  return { folder, source, destination, voxels: await writeStack(source, size, options) };
}

const expectSame = (actual, expected) => expect(Buffer.compare(actual, expected)).toBe(0);
const finest = async (dataset, layer = "color") => (await dataset.getLayer(layer).getFinestMag().read()).data;

test.each([
  ["LZW TIFF", {}],
  ["tiled deflate TIFF", { options: { compression: "deflate", tile: true, tileWidth: 16, tileHeight: 16 } }],
  ["PackBits RGB TIFF", { channels: 3, options: { compression: "packbits" } }],
  ["uncompressed BigTIFF", { options: { compression: "none", bigtiff: true } }],
  ["PNG", { extension: "png" }],
  ["RGB PNG", { extension: "png", channels: 3 }],
])("a stack of %s converts exactly, in the order of its numbers", async (_, options) => {
  const { source, destination, voxels } = await setUp([97, 70, 11], options);
  expectSame(await finest(await convert({ source, destination })), voxels);
});

test("a pyramid computed shard by shard equals one computed at once", async () => {
  const { source, destination, voxels } = await setUp([1031, 9, 67]);
  const layer = (await convert({ source, destination, voxelSize: [4, 4, 9] })).getLayer("color");
  expect(layer.mags.map(({ mag }) => mag.join("-"))).toEqual(["1-1-1", "2-2-1", "4-4-2", "8-8-4", "16-16-8"]);
  let expected = { box: layer.boundingBox, dtype: "uint8", channels: 1, data: voxels };
  for (const [index, view] of layer.mags.entries()) {
    if (index > 0) expected = downsampleVoxels(expected, [2, 2, index === 1 ? 1 : 2], "median");
    expectSame((await view.read()).data, expected.data);
  }
});

test("litter, a wrapping folder and letter case change nothing, and what is left out is named", async () => {
  const { folder, source, voxels } = await setUp();
  mkdirSync(join(folder, "__MACOSX"));
  for (const name of ["Thumbs.db", "._slice 1.tif", ".DS_Store", "notes.txt"]) writeFileSync(join(source, name), "x");
  renameSync(join(source, "slice 2.tif"), join(source, "SLICE 02.TIFF"));
  renameSync(join(source, "slice 11.tif"), join(source, "slice 13.tif"));
  const notices = [];
  const conversion = { source: folder, destination: join(scratchFolder(), "new"), voxelSize: [1, 1, 1] };
  expectSame(await finest(await convert(conversion, { onNotice: (notice) => notices.push(notice) })), voxels);
  expect(notices).toEqual([
    expect.stringMatching(/Left out.*: notes.txt$/),
    expect.stringContaining("skips between slice 10.tif and slice 13.tif"),
  ]);
});

test("a second layer joins the dataset, with its voxel size, its mags and its largest id", async () => {
  const { source, destination, voxels } = await setUp();
  mkdirSync(destination);
  await convert({ source, destination, voxelSize: [0.004, 0.004, 0.04], unit: "micrometer" });
  const second = { source, destination, category: "segmentation" };
  await expect(convert({ ...second, voxelSize: [5, 5, 40] })).rejects.toThrow("share its voxel size");
  await execute(conversionFlow({ ...second, voxelSize: [4, 4, 40] }));
  await expect(convert(second)).rejects.toThrow('has a layer "segmentation" already');
  const dataset = await Dataset.open(destination);
  expect(dataset.getSegmentationLayer("segmentation").largestSegmentId).toBe(BigInt(Math.max(...voxels)));
  expect(dataset.getLayer("segmentation").getMag("4-4-1").mag).toEqual([4, 4, 1]);
  expectSame(await finest(dataset, "segmentation"), voxels);
  expect(readdirSync(destination).sort()).toEqual(["color", "datasource-properties.json", "segmentation", "zarr.json"]);
});

describe("bad input names the file and leaves nothing behind", () => {
  const corrupt = (file) => writeFileSync(file, readFileSync(file).fill(0xff, 100, 200));
  const otherSize = async (file) => {
    const other = scratchFolder();
    await writeStack(other, [20, 13, 1]);
    copyFileSync(join(other, "slice 1.tif"), file);
  };
  test.each([
    ["an empty file", "tif", (file) => writeFileSync(file, ""), "is not a TIFF image"],
    ["text named .png", "png", (file) => writeFileSync(file, "<html>".repeat(20)), "is not a PNG image"],
    ["a TIFF cut short", "tif", (file) => truncateSync(file, 200), "is damaged"],
    ["a PNG cut short", "png", (file) => truncateSync(file, 200), "cannot be read"],
    ["corrupt voxels", "tif", corrupt, "LZW data is corrupt"],
    ["a slice of another size", "tif", otherSize, "20 × 13 pixels of uint8, but"],
    [
      "two files for one slice",
      "tif",
      (file) => copyFileSync(file, file.replace(" 35", " 035")),
      "two images for one slice",
    ],
  ])("%s", async (_, extension, spoil, message) => {
    const { folder, source, destination } = await setUp([21, 13, 36], { extension });
    await spoil(join(source, `slice 35.${extension}`));
    const error = await convert({ source, destination }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FormatError);
    expect(error.message).toContain(message);
    expect(error.message).toContain(`slice 35.${extension}`);
    expect(readdirSync(folder)).toEqual(["stack"]);
  });
});

test("a queue that cannot be opened leaves nothing behind", async () => {
  const { folder, source, destination } = await setUp();
  const queue = { serializes: true, open: () => Promise.reject(new Error("no such queue")) };
  await expect(convert({ source, destination }, { queue })).rejects.toThrow("no such queue");
  expect(readdirSync(folder)).toEqual(["stack"]);
});

describe("a conversion that was cancelled after its first task", () => {
  async function cancelled() {
    const setup = await setUp([21, 13, 70]);
    const lines = [];
    const controller = new AbortController();
    const append = (added) => {
      if (lines.push(...added) === 2) controller.abort(new Error("cancelled"));
    };
    const [conversion, checkpoint] = [
      { source: setup.source, destination: setup.destination },
      { load: () => lines, append },
    ];
    await expect(convert(conversion, { checkpoint, signal: controller.signal })).rejects.toThrow("cancelled");
    expect(readdirSync(setup.folder)).not.toContain("dataset");
    const resume = async () => {
      let progress = {};
      const dataset = await convert(conversion, { checkpoint, onProgress: (latest) => (progress = latest) });
      expect(readdirSync(setup.folder).sort()).toEqual(["dataset", "stack"]);
      return { restored: progress.restored, data: await finest(dataset) };
    };
    return { ...setup, conversion, resume };
  }

  test("resumes", async () => {
    const { voxels, resume } = await cancelled();
    const { restored, data } = await resume();
    expect(restored).toBeGreaterThan(0);
    expectSame(data, voxels);
  });

  test("starts over if its voxels were discarded, whatever the checkpoint says", async () => {
    const { voxels, resume, conversion } = await cancelled();
    await discardConversion(conversion);
    expectSame((await resume()).data, voxels);
  });

  test("starts over if the images have changed", async () => {
    const { voxels, resume, source } = await cancelled();
    rmSync(join(source, "slice 1.tif"));
    expectSame((await resume()).data, voxels.subarray(21 * 13));
  });
});

test("a cutout to TIFF reads back with its voxel size, and one that fails leaves no file", async () => {
  const { folder, source, destination } = await setUp();
  const dataset = await convert({ source, destination, voxelSize: [4.6, 4.6, 50] });
  const box = { topLeft: [2, 4, 3], size: [10, 6, 5] };
  await writeCutout(await openSource(destination), join(folder, "box.tif"), { box, mag: [2, 2, 1] });
  const {
    voxelSize,
    layers: [layer],
  } = await openSource(join(folder, "box.tif"));
  expect(voxelSize).toEqual({ factor: [9.2, 9.2, 50], unit: "nanometer" });
  expect((await layer.read([1, 1, 1], layer.boundingBox)).data).toEqual(
    (await dataset.getLayer("color").getMag("2-2-1").read(box)).data,
  );
  await expect(writeCutout(await openSource(source), join(folder, "box.png"))).rejects.toThrow("holds one slice");
  expect(readdirSync(folder).sort()).toEqual(["box.tif", "dataset", "stack"]);
});
