import { expect, test } from "vitest";
import { Annotation, applyActions, idsInUse, mergeActions, mergeAll, mergeVolumeActions } from "..";
import { denseVoxels, paintBox, SMALL_LAYER, smallVolumeLayer } from "../testing";

/** Its first voxels have these ids. */
function painted(ids, given = {}) {
  const annotation = new Annotation();
  applyActions(annotation, [
    { type: "addVolumeLayer", layer: smallVolumeLayer(annotation, { id: "v", ...given }) },
    ...ids.flatMap((id, x) => (id ? paintBox("v", { topLeft: [x, 0, 0], size: [1, 1, 1] }, id) : [])),
  ]);
  return annotation;
}

test("a merge takes one id for each group, be it of trees or of segments", async () => {
  const [target, source] = [new Annotation(), painted([])];
  const group = (id) => ({ id, name: "", parentId: null, expanded: true });
  applyActions(source, [
    { type: "setTreeGroup", group: group(1) },
    ...[1, 2, 3].map((id) => ({ type: "setSegmentGroup", layerId: "v", group: group(id) })),
  ]);
  let taken = 0;
  const nextId = () => ++taken;
  mergeActions(target, source, nextId);
  await mergeVolumeActions(target, source, { relabel: false, datasetLayers: [], nextId });
  expect(taken).toBe([...idsInUse(source, "group")].length);
});

const OVER_CELLS = { fallbackLayer: "cells", largestSegmentId: "100" };
const cells = (largestSegmentId) => [{ ...SMALL_LAYER, name: "cells", category: "segmentation", largestSegmentId }];

async function merged(sources, options) {
  const annotation = await mergeAll(
    sources.map((source) => ({ id: "abcdef", load: async () => source })),
    options,
  );
  const [{ id, largestSegmentId }] = annotation.volumes.list();
  return { voxels: [...(await denseVoxels(annotation, id)).subarray(0, 4)], largestSegmentId };
}

test.each([
  ["100", [42, 101, 42, 102]],
  [undefined, [42, 101, 42, 101]],
])("over a fallback layer whose largest id is %s, only ids above it are new", async (largest, voxels) => {
  const sources = [painted([42n, 101n], OVER_CELLS), painted([null, null, 42n, 101n], OVER_CELLS)];
  expect(await merged(sources, { relabel: true, datasetLayers: cells(largest) })).toMatchObject({ voxels });
});

test.each([
  [{}, "7"],
  [OVER_CELLS, "100"],
  [{ fallbackLayer: "cells" }, "0"],
])(
  "ids that a merge keeps raise the layer's largest id, unless that is unknown (%#)",
  async (given, largestSegmentId) => {
    const sources = [painted([1n], given), painted([7n], given)];
    expect(await merged(sources, { relabel: false, datasetLayers: cells() })).toMatchObject({ largestSegmentId });
  },
);
