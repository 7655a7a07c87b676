import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { BBox3D, buildCvLayer } from "./library";

const FINE = [4, 4, 40];
const COARSE = [8.5, 8, 40];
const described = {
  infoScales: [FINE],
  infoType: "segmentation",
  infoDataType: "uint64",
  infoNumChannels: 1,
  infoChunkSize: [4, 4, 1],
  infoEncoding: "raw",
  infoBbox: BBox3D.fromCoords([3, 0, 0], [13, 4, 1], FINE),
};

const infoAt = (path) => JSON.parse(readFileSync(join(path, "info"), "utf8"));

async function volume(options = {}) {
  const path = join(scratchFolder(), "volume");
  return { path, layer: await buildCvLayer(path, { ...described, ...options }) };
}

test("new scales get their key, offset and size from the box, finest first", async () => {
  const { path } = await volume({ infoScales: [COARSE, FINE], infoExtraScaleData: { note: "mine" } });
  const shared = { chunk_sizes: [[4, 4, 1]], encoding: "raw", note: "mine" };
  expect(infoAt(path)).toEqual({
    "@type": "neuroglancer_multiscale_volume",
    type: "segmentation",
    data_type: "uint64",
    num_channels: 1,
    scales: [
      { ...shared, key: "4_4_40", resolution: FINE, voxel_offset: [3, 0, 0], size: [10, 4, 1] },
      { ...shared, key: "8.5_8_40", resolution: COARSE, voxel_offset: [1, 0, 0], size: [5, 2, 1] },
    ],
  });
});

test("writes are whole chunks, cropped to the bounds, and a chunk of zeros is deleted", async () => {
  const { path, layer } = await volume();
  const row = (from, to, height = 4) => [FINE, [from, to], [0, height], [0, 1]];
  await layer.write(row(7, 99), 2n ** 63n);
  await layer.write(row(7, 11), 0);
  expect(readdirSync(join(path, "4_4_40"))).toEqual(["11-13_0-4_0-1"]);
  const reopened = await buildCvLayer(`precomputed://file://${path}`, { readonly: true });
  expect([...(await reopened.read(row(10, 14, 1))).data]).toEqual([0n, 2n ** 63n, 2n ** 63n, 0n]);
  await expect(reopened.write(row(3, 7), 1)).rejects.toThrow("is read-only");
  await expect(layer.write(row(4, 8), 1)).rejects.toThrow("cuts the chunks");
  await expect(layer.write(row(3, 7), -1)).rejects.toThrow("uint64 cannot hold -1");
  await expect(layer.read([COARSE, [0, 1], [0, 1], [0, 1]])).rejects.toThrow("It has 4, 4, 40");
});

test.each([
  [{}, "has no info file: give infoScales"],
  [{ infoType: "image", infoEncoding: "raw" }, "leave out infoType, infoEncoding"],
  [{ ...described, infoScales: [] }, "infoScales is empty"],
  [
    { infoScales: [FINE], infoType: "image", infoEncoding: "raw" },
    "need infoDataType, infoNumChannels, infoChunkSize, infoBbox",
  ],
  [{ ...described, infoInheritAllParams: true }, "needs an infoReferencePath"],
  [{ ...described, infoDataType: "float64" }, "must be one of"],
  [{ ...described, dataResolution: FINE }, "needs an interpolationMode"],
])("options %# are refused, and nothing is written", async (options, message) => {
  const path = join(scratchFolder(), "volume");
  await expect(buildCvLayer(path, options)).rejects.toThrow(message);
  expect(existsSync(path)).toBe(false);
});

test("a reference gives its box, and the rest only if asked, but never its lock", async () => {
  const { path: infoReferencePath } = await volume({ infoExtraScaleData: { note: "mine", locked: true } });
  const [path, options] = [join(scratchFolder(), "copy"), { infoReferencePath, infoScales: [[2, 2, 40]] }];
  await expect(buildCvLayer(path, options)).rejects.toThrow(
    /need infoType, infoDataType, infoNumChannels, infoChunkSize, infoEncoding, or/,
  );
  await buildCvLayer(path, { ...options, infoInheritAllParams: true, infoDataType: "uint32" });
  const place = { key: "2_2_40", resolution: [2, 2, 40], voxel_offset: [6, 0, 0], size: [20, 8, 1] };
  expect(infoAt(path)).toMatchObject({ type: "segmentation", data_type: "uint32" });
  expect(infoAt(path).scales).toEqual([{ ...place, chunk_sizes: [[4, 4, 1]], encoding: "raw", note: "mine" }]);
});

test("a stored info gains scales, changes only when overwritten, and is not rewritten unchanged", async () => {
  const { path } = await volume();
  writeFileSync(join(path, "info"), JSON.stringify({ ...infoAt(path), mesh: "meshes" }));
  const again = (options) => buildCvLayer(path, { ...described, ...options });
  const { ino } = statSync(join(path, "info"));
  await again({});
  expect(statSync(join(path, "info")).ino).toBe(ino);

  await again({ infoScales: [COARSE] });
  expect(infoAt(path)).toMatchObject({ mesh: "meshes", scales: [{ key: "4_4_40" }, { key: "8.5_8_40" }] });
  await expect(again({ infoType: "image", infoChunkSize: [2, 2, 1] })).rejects.toThrow(
    'type would change from "segmentation" to "image"; 4_4_40: chunk_sizes would change from [[4,4,1]] to [[2,2,1]]',
  );
  await expect(again({ infoKeepExistingScales: false })).rejects.toThrow("the scale 8.5_8_40 would go");
  await expect(again({ infoDataType: "uint8", infoOverwrite: true })).rejects.toThrow("holds 1 × uint64");
  await again({ infoDataType: "uint8", infoOverwrite: true, infoKeepExistingScales: false });
  expect(infoAt(path)).toMatchObject({ data_type: "uint8", scales: [{ key: "4_4_40" }] });
});
