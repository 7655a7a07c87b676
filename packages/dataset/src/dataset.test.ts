import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execute, ThreadQueue } from "@lamella/flows";
import { allocateValues, DTYPES, product, tileBox } from "@lamella/geometry";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../scripts/testing/scratch-folder";
import { Dataset } from "./node";
import { randomValues } from "./testing/values";
import { writeVoxelAndLayer } from "./testing/writer";

const cube = (edge, at = 0) => ({ topLeft: [at, at, at], size: [edge, edge, edge] });

async function newMag(layer = {}, mag = {}) {
  const dataset = await Dataset.create(scratchFolder(), { voxelSize: [4, 4, 40] });
  const options = { category: "color", dtypePerChannel: "uint8", boundingBox: cube(64), ...layer };
  return { dataset, view: await (await dataset.addLayer("layer", options)).addMag(1, mag) };
}

function forEachValue({ topLeft, size }, channels, visit) {
  let i = 0;
  for (const { topLeft: position } of tileBox({ topLeft, size }, [1, 1, 1])) {
    for (let c = 0; c < channels; c++) visit(`${position},${c}`, i++);
  }
}

test("any box reads back what a voxel-by-voxel model holds, for every type and layout", async () => {
  const triple = (min, max) => fc.tuple(...[0, 1, 2].map(() => fc.integer({ min, max })));
  const powers = triple(0, 2).map((exponents) => exponents.map((exponent) => 2 ** exponent));
  const layout = fc.record({
    chunkShape: powers.map((p) => p.map((n) => 2 * n)),
    chunksPerShard: powers,
    compress: fc.boolean(),
  });
  const writes = fc.array(fc.record({ topLeft: triple(0, 8), size: triple(1, 7) }), { minLength: 1, maxLength: 3 });
  const read = fc.record({ topLeft: triple(-3, 6), size: triple(6, 16) });
  const property = fc.asyncProperty(
    fc.constantFrom(...DTYPES),
    fc.integer({ min: 1, max: 3 }),
    layout,
    writes,
    read,
    async (dtype, channels, magOptions, boxes, box) => {
      const { dataset, view } = await newMag(
        { dtypePerChannel: dtype, numChannels: channels, boundingBox: undefined },
        magOptions,
      );
      const model = new Map();
      for (const [seed, written] of boxes.entries()) {
        const data = randomValues(dtype, product(written.size) * channels, seed * 2);
        await view.write(data, written, { allowResize: true });
        forEachValue(written, channels, (key, i) => model.set(key, data[i]));
      }
      const expected = allocateValues(dtype, product(box.size) * channels);
      forEachValue(box, channels, (key, i) => {
        if (model.has(key)) expected[i] = model.get(key);
      });
      const reopened = (await Dataset.open(dataset.path)).getLayer("layer").getMag(1);
      expect((await reopened.read(box)).data).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test("a reader that has cached a shard's index sees the shard's next version", async () => {
  const { dataset, view } = await newMag();
  const reader = (await Dataset.open(dataset.path)).getLayer("layer").getMag(1);
  for (const value of [1, 2, 0, 3]) {
    await view.write(new Uint8Array(8).fill(value), cube(2, 40));
    expect((await reader.read(cube(1, 41))).data[0]).toBe(value);
  }
});

test("a shard that is cut short is an error that names the file", async () => {
  const { dataset, view } = await newMag({}, { chunksPerShard: [2, 2, 2] });
  await view.write(randomValues("uint8", 64 ** 3));
  const shard = join(dataset.path, "layer/1/c/0/0/0/0");
  for (const length of [100_000, 10]) {
    truncateSync(shard, length);
    await expect(view.read()).rejects.toThrow(`${shard} is damaged`);
  }
});

test("a changed byte in a chunk that did not compress is an error too", async () => {
  const { dataset, view } = await newMag({}, { chunksPerShard: [2, 2, 2] });
  await view.write(randomValues("uint8", 64 ** 3));
  const shard = join(dataset.path, "layer/1/c/0/0/0/0");
  const bytes = readFileSync(shard);
  bytes[5000] ^= 1;
  writeFileSync(shard, bytes);
  await expect(view.read()).rejects.toThrow(`${shard} is damaged`);
});

test("writers on several threads keep each other's voxels in one chunk, and each other's layers", async () => {
  const { dataset, view } = await newMag({}, { chunksPerShard: [2, 2, 2] });
  const rows = Array.from({ length: 24 }, (_, index) => index + 1);
  const queue = new ThreadQueue({ operations: new URL("./testing/writer.ts", import.meta.url), threads: 3 });
  await execute(
    rows.map((row) => writeVoxelAndLayer.makeTask(dataset.path, row)),
    { queue },
  );
  expect([...(await view.read({ topLeft: [1, 0, 0], size: [24, 1, 1] })).data]).toEqual(rows);
  expect((await Dataset.open(dataset.path)).layers).toHaveLength(25);
});

test("a write outside the layer, or of the wrong type or length, is refused", async () => {
  const { view } = await newMag();
  await expect(view.write(new Uint8Array(8), cube(2, 63))).rejects.toThrow("pass allowResize");
  await expect(view.write(new Int8Array(8), cube(2))).rejects.toThrow("needs 8 uint8 values");
  await expect(view.write(new Uint8Array(9), cube(2))).rejects.toThrow("needs 8 uint8 values");
});

test("older spellings are read, and a rewrite keeps unknown fields and ids above 2^53", async () => {
  const folder = scratchFolder();
  const file = join(folder, "datasource-properties.json");
  const box = '"boundingBox": {"topLeft": [0, 0, 0], "width": 1, "height": 2, "depth": 3}, "dataFormat": "wkw"';
  const text = `{"id": {"name": "a", "team": ""}, "scale": [1, 2, 3], "lab": {"room": 7}, "dataLayers": [
    {"name": "rgb", "category": "color", "elementClass": "uint24", ${box}, "defaultViewConfiguration": null,
     "wkwResolutions": [{"resolution": [2, 2, 1]}, {"resolution": 1}]},
    {"name": "cells", "category": "segmentation", "elementClass": "uint64", ${box}, "mags": [],
     "largestSegmentId": 18446744073709551615}]}`;
  writeFileSync(file, Buffer.from(`\ufeff${text}`, "utf16le"));
  const dataset = await Dataset.open(folder);
  expect(dataset.getLayer("rgb")).toMatchObject({ dtypePerChannel: "uint8", numChannels: 3 });
  expect(dataset.getLayer("rgb").mags.map(({ mag }) => mag.join())).toEqual(["1,1,1", "2,2,1"]);
  await dataset.addLayer("new", { category: "color", dtypePerChannel: "float32" });
  expect(readFileSync(file, "utf8")).toContain('"largestSegmentId": 18446744073709551615');
  expect(JSON.parse(readFileSync(file, "utf8"))).toMatchObject({ lab: { room: 7 }, scale: { factor: [1, 2, 3] } });
});

test("each position on additional axes holds voxels of its own", async () => {
  const additionalAxes = [
    { name: "t", bounds: [2, 5] },
    { name: "phase", bounds: [0, 2] },
  ];
  const { dataset, view } = await newMag({ additionalAxes, numChannels: 2 }, { chunksPerShard: [2, 2, 2] });
  await view.write(Uint8Array.of(1, 2), cube(1, 40), { at: { t: 4, phase: 1 } });
  await view.write(Uint8Array.of(3, 4), cube(1, 40));
  const layer = (await Dataset.open(dataset.path)).getLayer("layer");
  const read = async (at) => [...(await layer.getMag(1).read(cube(1, 40), { at })).data];
  expect(layer.additionalAxes).toEqual(additionalAxes);
  expect([await read({ t: 4, phase: 1 }), await read({ t: 2 }), await read({ t: 4 })].flat()).toEqual([
    1, 2, 3, 4, 0, 0,
  ]);
  await expect(read({ t: 5 })).rejects.toThrow("t=5 lies outside the axis, 2 to 4");
});
