import { strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { Annotation, applyActions, makeSegment, mergeInto, readAnnotationFiles, readComposed, toPlain } from "..";
import { addDeclaredVolumes, writeAnnotationZip } from "../node";
import { allBuckets, denseVoxels, paintBox, SMALL_LAYER, smallVolumeLayer } from "../testing";

const CELLS = { ...SMALL_LAYER, name: "cells", category: "segmentation", dtype: "uint16" };
const context = { dataset: { name: "cortex", voxelSize: [4, 4, 40], unit: "nanometer" } };
/** A fallback layer in which every voxel is 3. */
const fallback = {
  buckets: async (_, addresses) => addresses.map(() => new Uint8Array(new Uint16Array(32 ** 3).fill(3).buffer)),
  placesOf: async () => [{ position: [3, 2, 1] }],
};

async function exported(annotation, format) {
  const stream = await writeAnnotationZip(annotation, "work", { context, format, fallback });
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function imported(files, layers = [SMALL_LAYER, CELLS]) {
  const read = await readAnnotationFiles(Object.entries(files).map(([name, bytes]) => ({ name, bytes })));
  const notices = [
    ...read.notices,
    ...(await addDeclaredVolumes(read.annotation, read.volumes, { datasetLayers: layers, fallback })),
  ];
  return { annotation: read.annotation, notices, layers: read.annotation.volumes.list() };
}

function painted(given, id = 5n, more = {}) {
  const annotation = new Annotation();
  const layer = smallVolumeLayer(annotation, { id: "v", ...given });
  applyActions(annotation, [
    { type: "addVolumeLayer", layer },
    paintBox("v", { topLeft: [30, 20, 31], size: [40, 7, 2] }, id, more),
  ]);
  return annotation;
}

test.each(["wkw", "zarr3"])(
  "voxels with ids above 2^53, segments and groups come back from a %s ZIP",
  async (format) => {
    const id = 2n ** 63n + 1n;
    const annotation = painted({ dtype: "uint64", name: "Cells / all" }, id);
    const segment = makeSegment(id, {
      name: "Axon <1>",
      color: [1, 0, 0.5],
      position: [30, 20, 31],
      groupId: 2,
      time: 7,
      metadata: [{ key: "k", value: 1.5 }],
    });
    applyActions(annotation, [
      { type: "setSegmentGroup", layerId: "v", group: { id: 1, name: "Neurons", parentId: null, expanded: true } },
      { type: "setSegmentGroup", layerId: "v", group: { id: 2, name: "Axons", parentId: 1, expanded: false } },
      { type: "addSegments", layerId: "v", segments: [segment] },
    ]);
    const back = await imported({ "work.zip": await exported(annotation, format) });
    const [{ name, dtype, mags, segments, groups }] = toPlain(annotation).volumeLayers;
    expect(toPlain(back.annotation).volumeLayers).toMatchObject([
      { name, dtype, mags, segments, groups, largestSegmentId: `${id}` },
    ]);
    expect(Object.values(await allBuckets(back.annotation))).toEqual(Object.values(await allBuckets(annotation)));
    expect(back.notices).toEqual([]);
  },
);

test("a layer with a time axis is written as Zarr, and each time point comes back", async () => {
  const additionalAxes = [{ name: "t", bounds: [0, 5] }];
  const annotation = painted({ additionalAxes }, 5n, { at: [{ name: "t", value: 3 }] });
  const { annotation: back, layers } = await imported({ "a.zip": await exported(annotation, "wkw") }, [
    { ...SMALL_LAYER, additionalAxes },
  ]);
  const places = async (own, id) => (await own.buckets.list(id, 5n)).map((key) => key.slice(id.length));
  expect(await places(back, layers[0].id)).toEqual(await places(annotation, "v"));
  expect(await places(annotation, "v")).toContain("/0/t=3/2,0,1");
});

test("the fallback layer's voxels come back unpainted, and an erased segment stays erased", async () => {
  const annotation = painted({ dtype: "uint16", fallbackLayer: "cells" });
  const at = (voxels, x, y, z) => voxels[x + 128 * (y + 96 * z)];
  const voxelsAfterExport = async () => {
    const { annotation: back, layers } = await imported({ "a.zip": await exported(annotation, "wkw") });
    const voxels = await denseVoxels(back, layers[0].id);
    return [at(voxels, 30, 20, 31), at(voxels, 0, 0, 0), at(voxels, 127, 95, 63), layers[0].erasedIds];
  };
  expect(await voxelsAfterExport()).toEqual([5, -1, -1, []]);
  applyActions(annotation, [{ type: "setFallbackErased", layerId: "v", id: "3", erased: true }]);
  expect(await voxelsAfterExport()).toEqual([5, -1, -1, ["3"]]);
});

const OVER_CELLS = { dtype: "uint16", fallbackLayer: "cells" };
const voxel = (x) => ({ topLeft: [x, 0, 0], size: [1, 1, 1] });

test.each([[[]], [["3"]]])("with the erased ids %j, what is seen comes back at every mag", async (erasedIds) => {
  const annotation = painted({ ...OVER_CELLS, erasedIds });
  applyActions(annotation, erasedIds.length > 0 ? [paintBox("v", voxel(0), 3n)] : [paintBox("v", voxel(0), 0n)]);
  const seen = async (own) => {
    const [layer] = own.volumes.list();
    const addresses = layer.mags.map((_, level) => ({ layerId: layer.id, level, position: [0, 0, 0] }));
    return Buffer.concat(await readComposed(own, layer, addresses, fallback));
  };
  const back = await imported({ "a.zip": await exported(annotation, "wkw") });
  expect((await seen(back.annotation)).equals(await seen(annotation))).toBe(true);
});

test("a colleague's ZIP leaves alone the paint in a bucket where they changed another voxel", async () => {
  const [mine, theirs] = [painted(OVER_CELLS), painted(OVER_CELLS)];
  applyActions(mine, [paintBox("v", voxel(0), 8n)]);
  applyActions(theirs, [paintBox("v", voxel(1), 9n)]);
  const { annotation } = await imported({ "b.zip": await exported(theirs, "wkw") });
  await mergeInto(mine, annotation, { relabel: false, datasetLayers: [CELLS] });
  expect([...(await denseVoxels(mine, "v")).subarray(0, 3)]).toEqual([8, 9, -1]);
});

test("an unpacked ZIP's files, a ZIP of ZIPs and a missing fallback layer all import", async () => {
  const zip = await exported(painted({ dtype: "uint16", fallbackLayer: "cells" }), "zarr3");
  const loose = await imported(unzipSync(zip), [SMALL_LAYER]);
  expect(loose.notices).toEqual([
    "The layer “Volume” lay over “cells”, which is not in the dataset. It has only its own voxels.",
  ]);
  expect(await loose.annotation.buckets.list(loose.layers[0].id, 5n)).toHaveLength(6);
  const plain = await exported(painted({}), "wkw");
  const { annotation, layers } = await imported({ "project.zip": zipSync({ "a.zip": plain, "b.zip": plain }) });
  expect([layers.length, (await annotation.buckets.list(layers[0].id, 6n)).length]).toEqual([1, 6]);
});

test("a cut bucket, an id too large for the fallback layer and a ZIP bomb are refused by name", async () => {
  const files = unzipSync(await exported(painted({}, 70_000n), "wkw"));
  const [nml, inner] = [files["work.nml"], unzipSync(files["data_0_Volume.zip"])];
  const repacked = (changes, text = nml) => ({
    "a.zip": zipSync({ "work.nml": text, "data_0_Volume.zip": zipSync({ ...inner, ...changes }) }),
  });
  const path = "1/z0/y0/x1.wkw";
  await expect(imported(repacked({ [path]: inner[path].subarray(0, 200) }))).rejects.toThrow(
    /data_0_Volume.zip: .*x1.wkw is cut short/,
  );
  const overCells = strToU8(new TextDecoder().decode(nml).replace("<volume ", '<volume fallbackLayer="cells" '));
  await expect(imported(repacked({}, overCells))).rejects.toThrow("70000 is too large");

  // 3 MB that claim to be deflated from 2 GiB, which is a ratio that deflate can reach.
  const bomb = Buffer.from(zipSync({ "1/header.wkw": new Uint8Array(3e6) }, { level: 0 }));
  const directory = bomb.lastIndexOf("PK\x01\x02");
  bomb.writeUInt16LE(8, directory + 10);
  bomb.writeUInt32LE(2 ** 31 + 1, directory + 24);
  await expect(imported({ "work.nml": nml, "data_0_Volume.zip": bomb })).rejects.toThrow("unpacks to more than 2 GiB");
});
