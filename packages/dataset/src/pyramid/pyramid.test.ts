import { readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { execute, InlineQueue } from "@lamella/flows";
import { bytesOf, divide, product, tileBox } from "@lamella/geometry";
import { downsampleVoxels, INTERPOLATIONS } from "@lamella/kernels";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FormatError } from "../library";
import { emptyLayer, filledLayer, magsOf, reopened, SMALL_FILES, valuesIn } from "../testing/layers";
import { randomValues } from "../testing/values";

/** The model halves whole mags in memory, with no tiles, files or tasks. */
async function expectPyramid(layer, interpolation, at) {
  const [finest, ...coarser] = layer.mags;
  let [mag, expected] = [finest.mag, await finest.read(undefined, { at })];
  for (const view of coarser) {
    [mag, expected] = [view.mag, downsampleVoxels(expected, divide(view.mag, mag), interpolation)];
    const { data } = await view.read(undefined, { at });
    expect(Buffer.compare(bytesOf(data), bytesOf(expected.data)), `mag ${view.name}`).toBe(0);
  }
  expect(coarser.length).toBeGreaterThan(0);
}

test.each(INTERPOLATIONS)("a pyramid by %s does not depend on chunks, shards or buffers", async (interpolationMode) => {
  const triple = (min, max) => fc.tuple(...[0, 1, 2].map(() => fc.integer({ min, max })));
  const layout = fc.record({ chunkShape: fc.constantFrom(4, 8, [16, 16, 1]), chunksPerShard: fc.constantFrom(2, 4) });
  const settings = fc.record({
    boundingBox: fc.record({ topLeft: triple(0, 9), size: triple(9, 26) }),
    dtypePerChannel: fc.constantFrom("uint8", "int16", "float32", "uint64"),
    numChannels: fc.constantFrom(1, 1, 2),
    layout,
  });
  const chain = fc.constantFrom(["2", "4", "8"], ["2-2-1", "4-4-2"], ["4-2-1", "8"]);
  const property = fc.asyncProperty(
    settings,
    layout,
    triple(1, 12),
    chain,
    async (options, target, bufferShape, mags) => {
      const { layer } = await filledLayer(options);
      await layer.downsampleMagList(1, mags, { ...target, bufferShape, interpolationMode });
      await expectPyramid(layer, interpolationMode);
    },
  );
  await fc.assert(property, { seed: INTERPOLATIONS.indexOf(interpolationMode), numRuns: 4 });
});

const WIDE = { boundingBox: { topLeft: [0, 0, 0], size: [1100, 6, 3] }, layout: { chunksPerShard: [8, 1, 1] } };

test("several threads make the same bicubic pyramid across the borders of their tasks", async () => {
  const { layer } = await filledLayer(WIDE);
  await layer.downsample({ interpolationMode: "bicubic", jobs: 2 });
  await expectPyramid(layer, "bicubic");
});

test.each(["zarr2", "wkw", "precomputed"])("a %s segmentation is downsampled by its mode", async (dataFormat) => {
  const { dataset, layer } = await filledLayer({ dataFormat, category: "segmentation", dtypePerChannel: "uint32" });
  await layer.downsample(SMALL_FILES);
  await expectPyramid(await reopened(dataset), "mode");
});

test("every position on an additional axis is downsampled, also inside a flow with a dry run", async () => {
  const { layer, view, data } = await filledLayer({ additionalAxes: [{ name: "t", bounds: [0, 2] }] });
  await view.write(randomValues("uint8", data.length, 9), undefined, { at: { t: 1 } });
  const { expected, completed } = await execute(layer.downsampleFlow(), { doDryrunEstimation: true });
  expect(completed).toBe(expected);
  for (const t of [0, 1]) await expectPyramid(layer, "median", { t });
});

test("existing mags are overwritten only on request, and empty ones are filled later", async () => {
  const { layer } = await filledLayer();
  await layer.downsample({ onlySetupMags: true });
  expect([magsOf(layer), (await valuesIn(layer, 2)).some(Boolean)]).toEqual(["1 2 4", false]);
  await layer.downsample();
  await expect(layer.downsample({ fromMag: 1 })).rejects.toThrow("has the mag 2 already");
  await layer.redownsample({ interpolationMode: "max" });
  await expectPyramid(layer, "max");
  await layer.downsample({ fromMag: 1, coarsestMag: 8, allowOverwrite: true });
  expect(magsOf(layer)).toBe("1 2 4 8");
  await expectPyramid(layer, "median");
});

test("a scheme follows other layers or another dataset, and one that WEBKNOSSOS cannot show must be forced", async () => {
  const { dataset, layer } = await filledLayer();
  await layer.downsample({ samplingMode: "constant_z" });
  const planned = async (options, owner) => {
    const { layer: next } = await filledLayer({ dataset: owner, name: `layer${owner?.layers.length}` });
    await next.downsample({ ...options, onlySetupMags: true });
    return magsOf(next);
  };
  expect(await planned({}, dataset)).toBe("1 2-2-1 4-4-1");
  expect(await planned({ alignWithOtherLayers: dataset })).toBe("1 2-2-1 4-4-1");
  expect(await planned({ alignWithOtherLayers: false }, dataset)).toBe("1 2 4");
  await expect(planned({}, dataset)).rejects.toThrow("The layers disagree");

  const deep = (await filledLayer({ mag: "1-1-4" })).layer;
  const options = { samplingMode: "constant_z", coarsestMag: 8 };
  await expect(deep.downsample(options)).rejects.toThrow("the same largest component");
  await deep.downsample({ ...options, forceSamplingScheme: true });
  expect(magsOf(deep)).toBe("1-1-4 2-2-4 4 8-8-4");
});

test("what cannot work is refused before a folder is made", async () => {
  const { layer } = await filledLayer({ mag: 2 });
  await expect((await emptyLayer()).layer.downsample()).rejects.toThrow("has no mags");
  await expect(layer.downsample({ fromMag: 1 })).rejects.toThrow("has no mag 1");
  await expect(layer.downsample({ interpolationMode: "cubic" })).rejects.toThrow('"cubic" is no interpolation');
  await expect(layer.downsample({ bufferShape: 0 })).rejects.toThrow("bufferShape needs");
  await expect(layer.downsampleMagList(2, ["4", "8-8-2"])).rejects.toThrow("8-8-2 cannot be made of 4");
  expect(readdirSync(layer.path).sort()).toEqual(["2", "zarr.json"]);
});

/** Runs until two tasks have reported. */
async function interrupt(layer) {
  const controller = new AbortController();
  let reports = 0;
  const open = (run) =>
    new InlineQueue().open({
      ...run,
      async deliver(delivered) {
        await run.deliver(delivered);
        reports += delivered.length;
        if (reports >= 2) controller.abort(new Error("stop"));
      },
    });
  await expect(layer.downsample({ executor: { open }, signal: controller.signal })).rejects.toThrow("stop");
}

async function restoredBy(layer, options) {
  let restored = -1;
  await layer.downsample({ ...options, onProgress: (progress) => (restored = progress.restored) });
  return restored;
}

test("an interrupted run lists no mag, and the next one skips what was done", async () => {
  const { dataset, layer } = await filledLayer(WIDE);
  await interrupt(layer);
  const next = await reopened(dataset);
  expect(magsOf(next)).toBe("1");
  await expect(next.addMagForExistingFiles(2)).rejects.toThrow("is not whole");
  expect(await restoredBy(next)).toBeGreaterThanOrEqual(2);
  await expectPyramid(next, "median");
  expect(readdirSync(layer.path, { recursive: true }).filter((path) => /(^|\/)\./.test(path))).toEqual([]);
});

test("a run starts over if the source or the interpolation has changed since", async () => {
  const { layer, view, data } = await filledLayer(WIDE);
  await interrupt(layer);
  await view.write(randomValues("uint8", data.length, 5));
  expect(await restoredBy(layer)).toBe(0);
  await expectPyramid(layer, "median");
  const other = (await filledLayer(WIDE)).layer;
  await interrupt(other);
  expect(await restoredBy(other, { interpolationMode: "min" })).toBe(0);
  await expectPyramid(other, "min");
});

test("a damaged source is an error that names the file, and adds no mag", async () => {
  const { layer, view } = await filledLayer();
  const shard = join(view.path, "c/0/1/0/0");
  truncateSync(shard, 200);
  const error = await layer.downsample().catch((thrown) => thrown);
  expect([error instanceof FormatError, error.message]).toEqual([true, expect.stringContaining(`${shard} is damaged`)]);
  expect(magsOf(layer)).toBe("1");
});

test("upsampling repeats every voxel, also by a factor above 2", async () => {
  const { layer, view } = await filledLayer({ mag: 4, voxelSize: [11.24, 11.24, 28], numChannels: 2 });
  await layer.upsample(4, { ...SMALL_FILES, bufferShape: 8 });
  expect(magsOf(layer)).toBe("1 2-2-1 4");
  const { box, data } = await view.read();
  for (const { mag, boxInMag } of layer.mags) {
    const expected = [...tileBox(boxInMag, [1, 1, 1])].flatMap(({ topLeft }) => {
      const [x, y, z] = topLeft.map((at, axis) => Math.floor((at * mag[axis]) / 4) - box.topLeft[axis]);
      const index = 2 * (x + box.size[0] * (y + box.size[1] * z));
      return [data[index], data[index + 1]];
    });
    expect([expected.length, [...(await valuesIn(layer, mag))]]).toEqual([2 * product(boxInMag.size), expected]);
  }
  await expect(layer.upsample(4)).rejects.toThrow("has the mag 2-2-1 already");
});
