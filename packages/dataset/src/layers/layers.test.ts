import { join } from "node:path";
import { allocateValues } from "@lamella/geometry";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { Dataset } from "../dataset";
import {
  BBox3D,
  buildDatasetLayer,
  buildLayer,
  buildLayerSet,
  buildVolumetricLayer,
  interpolate,
  VolumetricIndex,
} from "./library";

const voxels = (size, values, dtype = "float32", channels = 1) => {
  const data = allocateValues(dtype, values.length);
  data.set(values);
  return { box: { topLeft: [0, 0, 0], size }, dtype, channels, data };
};

/** Every voxel holds its own x. It remembers what it is asked for. */
function ramp(options?) {
  const calls = [];
  const backend = {
    dtype: "uint8",
    read({ resolution, box }) {
      calls.push({ resolution, box });
      const length = box.size[0] * box.size[1] * box.size[2];
      return {
        ...voxels(
          box.size,
          Array.from({ length }, (_, at) => box.topLeft[0] + (at % box.size[0])),
        ),
        box,
      };
    },
    write: ({ resolution, box }, { data }) => void calls.push({ resolution, box, values: [...data] }),
  };
  return { layer: buildVolumetricLayer(backend, options), calls };
}

test("processors run in the documented order", async () => {
  const log = [];
  const noting = (name) => (value) => {
    log.push(name);
    return value;
  };
  const joint = (name, prob?) => ({ prob, processIndex: noting(`${name} index`), processData: noting(`${name} data`) });
  const procs = [joint("A"), noting("plain"), joint("never", 0), joint("B")];
  const backend = { read: noting("backend"), write: noting("backend") };
  const layer = buildLayer(backend, { indexProcs: [noting("1"), noting("2")], readProcs: procs, writeProcs: procs });
  await layer.read(0);
  expect(log.splice(0)).toEqual(["1", "2", "B index", "A index", "backend", "A data", "plain", "B data"]);
  await layer.write(0, 0);
  expect(log.splice(0)).toEqual(["1", "2", "A index", "B index", "A data", "plain", "B data", "backend"]);
  await layer.withProcs({ readProcs: [] }).read(0);
  expect([log, layer.readProcs.length]).toEqual([["1", "2", "backend"], 4]);
});

test("a joint processor's two halves take part together or not at all", async () => {
  const there = { prob: 0.5, processIndex: (index) => index + 1, processData: (data) => data - 1 };
  const layer = buildLayer({ read: (index) => index }, { readProcs: [there] });
  expect(new Set(await Promise.all(Array.from({ length: 100 }, () => layer.read(7))))).toEqual(new Set([7]));
  await expect(layer.write(0, 0)).rejects.toThrow("read-only");
});

const [RES, SLICES] = [
  [8, 8, 40],
  [
    [0, 100],
    [0, 100],
    [0, 1],
  ],
];
const BOX = new BBox3D([0, 0, 0], [400, 400, 40]);

test.each([
  [[RES, ...SLICES], { indexResolution: [4, 4, 40] }],
  [[RES, SLICES], { indexResolution: [4, 4, 40], defaultDesiredResolution: [1, 1, 1] }],
  [[null, ...SLICES], { indexResolution: [4, 4, 40], defaultDesiredResolution: RES }],
  [SLICES, { indexResolution: [4, 4, 40], defaultDesiredResolution: RES }],
  [[RES, [0, 50], [0, 50], [0, 1]], {}],
  [[RES, [1, 99], [0, 100], [0, 1]], { indexResolution: [4, 4, 40], allowSliceRounding: true }],
  [[RES, BOX], {}],
  [[BOX], { defaultDesiredResolution: RES }],
  [new VolumetricIndex(RES, BOX), { indexResolution: [1, 1, 1] }],
])("index %# means 50 × 50 × 1 voxels of 8, 8, 40 nm", async (index, options) => {
  const { layer, calls } = ramp(options);
  await layer.read(index);
  expect(calls).toEqual([{ resolution: RES, box: { topLeft: [0, 0, 0], size: [50, 50, 1] } }]);
});

test.each([
  [SLICES, { defaultDesiredResolution: RES }, "Slices need a resolution to be counted at"],
  [SLICES, { indexResolution: RES }, "No resolution is asked for"],
  [[RES, [1, 100], [0, 100], [0, 1]], { indexResolution: [4, 4, 40] }, "x = 4 nm is voxel 0.5"],
  [new VolumetricIndex([3, 8, 40], BOX, true), {}, "x = 400 nm is voxel 133.3"],
  [[RES, [0, 8, 2], [0, 1], [0, 1]], {}, "with no step"],
  [[RES, [0], [0, 1], [0, 1]], {}, "is not a slice"],
  [[RES, [5, 1], [0, 1], [0, 1]], {}, "A box cannot run from 40"],
  [
    [
      [0, 1],
      [0, 1],
    ],
    {},
    "is not an index",
  ],
  [[[3, 8, 40], BOX], { dataResolution: RES, interpolationMode: "img" }, "50 voxels along x would become 133.3"],
])("bad index %# is refused with its cause", async (index, options, message) => {
  await expect(ramp(options).layer.read(index)).rejects.toThrow(message);
});

test("with a data resolution, read processors see the wanted voxels and write processors the stored ones", async () => {
  const widths = [];
  const measure = (data) => {
    widths.push(data.box.size[0]);
    return data;
  };
  const { layer, calls } = ramp({
    dataResolution: [4.6, 4.6, 50],
    interpolationMode: "img",
    readProcs: [measure],
    writeProcs: [measure],
  });
  const index = [
    [13.8, 4.6, 50],
    [1, 3],
    [0, 1],
    [0, 1],
  ];
  expect(await layer.read(index)).toMatchObject({ box: { topLeft: [1, 0, 0] }, data: Float32Array.of(4, 7) });
  await layer.write(index, 100);
  expect([widths, calls[1].box.topLeft, calls[1].values]).toEqual([[2, 6], [3, 0, 0], Array(6).fill(100)]);
  await expect(layer.write(index, 256)).rejects.toThrow("uint8 cannot hold 256");
  expect(() => ramp({ dataResolution: RES })).toThrow("needs an interpolationMode");
  expect(() => ramp({ dataResolution: RES, interpolationMode: "sinc" })).toThrow('"sinc" is not an interpolation mode');
});

// Worked by hand from the rules of PyTorch's `interpolate`.
test.each([
  [
    "bilinear",
    [2, 2, 1],
    [2, 2, 1],
    [1, 2, 3, 4],
    [1, 1.25, 1.75, 2, 1.5, 1.75, 2.25, 2.5, 2.5, 2.75, 3.25, 3.5, 3, 3.25, 3.75, 4],
  ],
  ["nearest", [2, 1, 1], [2, 1, 1], [1, 2], [1, 1, 2, 2]],
  ["bicubic", [2, 1, 1], [2, 1, 1], [0, 256], [-27, 58, 198, 283]],
  ["trilinear", [1, 1, 2], [1, 1, 2], [0, 4], [0, 1, 3, 4]],
  ["nearest", [1 / 3, 1, 1], [6, 1, 1], [0, 1, 2, 3, 4, 5], [0, 3]],
  ["nearest-exact", [1 / 3, 1, 1], [6, 1, 1], [0, 1, 2, 3, 4, 5], [1, 4]],
  ["area", [2 / 3, 1, 1], [3, 1, 1], [0, 2, 8], [1, 5]],
  ["img", [0.25, 0.25, 1], [4, 4, 1], [32, ...Array(15).fill(0)], [2]],
  ["mask", [0.5, 1, 1], [4, 1, 1], [0, 1, 0, 0], [1, 0]],
  ["segmentation", [0.5, 0.5, 1], [2, 2, 1], [0, 0, 7, 9], [0]],
])("%s by %j", (mode, factor, size, values, expected) => {
  expect([...interpolate(voxels(size, values), factor, { mode }).data]).toEqual(expected);
});

test("integers are truncated and clamped, ids stay exact, and a field's vectors scale", () => {
  const doubled = (source, mode, factor = [2, 1, 1]) => [...interpolate(source, factor, { mode }).data];
  expect(doubled(voxels([2, 1, 1], [0, 255], "uint8"), "bicubic")).toEqual([0, 57, 197, 255]);
  expect(doubled(voxels([1, 1, 1], [2n ** 64n - 1n], "uint64"), "segmentation")).toEqual(Array(2).fill(2n ** 64n - 1n));
  expect(doubled(voxels([1, 1, 1], [3, -1], "float32", 2), "field", [2, 2, 1])).toEqual(Array(4).fill([6, -2]).flat());
  expect(() => doubled(voxels([1, 1, 1], [3]), "field")).toThrow("A field needs 2 channels");
  expect(() => doubled(voxels([1, 1, 1], [3]), "bilinear", [2, 2, 2])).toThrow("use trilinear");
  expect([...interpolate(voxels([2, 1, 1], [0, 1]), [0.5, 1, 1], { mode: "mask", maskValueThr: 0.5 }).data]).toEqual([
    0,
  ]);
});

test("a layer set reads every member, and writes the named ones or none", async () => {
  const [image, mask] = [
    ramp({ indexResolution: [1, 1, 1] }),
    ramp({ readonly: true, dataResolution: [4, 8, 40], interpolationMode: "mask" }),
  ];
  const set = buildLayerSet(
    { image: image.layer, mask: mask.layer },
    { indexResolution: RES, defaultDesiredResolution: RES },
  );
  const index = [
    [0, 2],
    [0, 1],
    [0, 1],
  ];
  expect(await set.read(index)).toMatchObject({
    image: { data: Float32Array.of(0, 1) },
    mask: { data: Float32Array.of(1, 1) },
  });
  const whole = voxels([2, 1, 1], [5, 5]);
  await expect(set.write(index, { image: whole, mask: whole })).rejects.toThrow('"mask" of the layer set is read-only');
  await expect(set.write(index, { image: 1, other: 1 })).rejects.toThrow('no member "other"');
  await set.write(index, { image: 9 });
  expect([image, mask].map(({ calls }) => calls.flatMap((call) => call.values ?? []))).toEqual([[9, 9], []]);
});

test("a dataset's mags are its resolutions, in nanometres whatever its unit", async () => {
  const dataset = await Dataset.create(join(scratchFolder(), "cells"), {
    voxelSize: [0.0046, 0.0046, 0.05],
    unit: "micrometer",
  });
  const boundingBox = { topLeft: [0, 0, 0], size: [8, 8, 2] };
  const view = await (
    await dataset.addLayer("ids", { category: "segmentation", dtypePerChannel: "uint64", boundingBox })
  ).addMag("2-2-1");
  const layer = await buildDatasetLayer(dataset.path, "ids");
  const index = [
    [9.2, 9.2, 50],
    [1, 3],
    [0, 1],
    [1, 2],
  ];
  await layer.write(index, Int32Array.of(4, 5));
  expect([...(await view.readInMag({ topLeft: [0, 0, 1], size: [4, 1, 1] })).data]).toEqual([0n, 4n, 5n, 0n]);
  expect([...(await layer.read(index)).data]).toEqual([4n, 5n]);
  await expect(layer.write(index, Int32Array.of(4, -5))).rejects.toThrow("uint64, which cannot hold -5");
  await expect(layer.write(index, voxels([1, 2, 1], [1, 2]))).rejects.toThrow("shape 1 × 2 × 1 × 1");
  await expect(
    layer.read([
      [4, 4, 50],
      [0, 1],
      [0, 1],
      [0, 1],
    ]),
  ).rejects.toThrow("It has 9.2, 9.2, 50");
});
