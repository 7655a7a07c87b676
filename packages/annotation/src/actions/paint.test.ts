import { expect, test } from "vitest";
import {
  Annotation,
  actionSchema,
  applyActions,
  applyAndDescribe,
  bucketKey,
  bucketsNeeded,
  changesToText,
  compareVersions,
  composeBucket,
  decodeAnnotation,
  encodeAnnotation,
  eraseSegmentActions,
  makeNode,
  makeSegment,
  makeTree,
  mergeAll,
  toPlain,
  UNPAINTED,
  uniformRuns,
} from "..";
import {
  allBuckets,
  denseVoxels,
  paintBox,
  randomVolumeEdit,
  seededRandom,
  smallVolumeLayer,
  sparseIds,
  unlessRefused,
} from "../testing";

function withLayer(given = {}) {
  const annotation = new Annotation();
  applyActions(annotation, [{ type: "addVolumeLayer", layer: smallVolumeLayer(annotation, { id: "v", ...given }) }]);
  return annotation;
}

const row = (x, length) => ({ topLeft: [x, 0, 0], size: [length, 1, 1] });
const firstRow = async (annotation, length, layerId = "v") => [
  ...(await denseVoxels(annotation, layerId)).subarray(0, length),
];
const whole = async (annotation) => [toPlain(annotation), await allBuckets(annotation)];

test.each([1, 2])("random volume edits are undone exactly, and survive JSON and encoding (seed %i)", async (seed) => {
  const [annotation, random, nextId] = [new Annotation(), seededRandom(seed), sparseIds()];
  for (let step = 0; step < 80; step++) {
    const before = await whole(annotation);
    const actions = randomVolumeEdit(annotation, random, nextId).map((action) =>
      actionSchema.parse(JSON.parse(JSON.stringify(action))),
    );
    const inverse = unlessRefused(() => applyActions(annotation, actions)) ?? [];
    const after = await whole(annotation);
    const redo = applyActions(annotation, inverse);
    expect(await whole(annotation)).toEqual(before);
    applyActions(annotation, redo);
    expect(await whole(annotation)).toEqual(after);
  }
  expect(await whole(decodeAnnotation(encodeAnnotation(annotation)))).toEqual(await whole(annotation));
});

test("an undo spares the voxels that someone else has painted since", async () => {
  const annotation = withLayer();
  const undo = applyActions(annotation, [paintBox("v", row(0, 4), 1n)]);
  applyActions(annotation, [paintBox("v", row(2, 4), 2n)]);
  applyActions(annotation, undo);
  expect(await firstRow(annotation, 7)).toEqual([-1, -1, 2, 2, 2, 2, -1]);
});

test.each([
  [
    "an id too large for the type",
    () => paintBox("v", row(40, 1), 256n),
    "256 is too large for the layer “Volume”: uint8 ends at 255",
  ],
  ["a bucket outside the layer", () => paintBox("v", row(128, 1), 1n), "The bucket at 128, 0, 0 lies outside"],
  [
    "an axis that the layer lacks",
    () => paintBox("v", row(0, 1), 1n, { at: [{ name: "t", value: 1 }] }),
    "has no axis t",
  ],
  [
    "a bucket of the wrong size",
    () => ({
      type: "paint",
      layerId: "v",
      patches: [{ position: [0, 0, 0], labels: changesToText({ ends: [100], values: [1n] }) }],
    }),
    "does not hold the 32768 voxels",
  ],
])("%s is refused whole", async (_, bad, message) => {
  const annotation = withLayer({ dtype: "uint8" });
  const before = await whole(annotation);
  expect(() => applyActions(annotation, [paintBox("v", row(0, 3), 1n), bad()])).toThrow(message);
  expect(await whole(annotation)).toEqual(before);
});

test("the largest 64-bit id is painted, told and composed exactly", async () => {
  const [annotation, id] = [withLayer({ dtype: "uint64" }), 2n ** 64n - 1n];
  const { sentence } = applyAndDescribe(annotation, [paintBox("v", { topLeft: [40, 5, 7], size: [1, 1, 1] }, id)]);
  expect(sentence).toMatchObject({ text: `Painted segment ${id}`, position: [40, 5, 7] });
  const [labels] = await annotation.buckets.read(await annotation.buckets.list("v", id));
  expect(new BigUint64Array(composeBucket(annotation.volumes.layer("v"), labels).buffer)[8 + 32 * 5 + 1024 * 7]).toBe(
    id,
  );
});

test("deleting a segment's voxels also hides it in the fallback layer, and can be undone", async () => {
  const annotation = withLayer({ dtype: "uint8", fallbackLayer: "cells" });
  const fallback = new Uint8Array(32 ** 3).fill(7, 0, 3).fill(8, 3, 5);
  const seen = () => [
    ...composeBucket(annotation.volumes.layer("v"), annotation.buckets.peek("v/0//0,0,0"), fallback).subarray(0, 6),
  ];
  applyActions(annotation, [paintBox("v", row(4, 2), 7n)]);
  const undo = applyActions(annotation, await eraseSegmentActions(annotation, "v", 7n));
  expect(seen()).toEqual([0, 0, 0, 8, 0, 0]);
  applyActions(annotation, undo);
  expect(seen()).toEqual([7, 7, 7, 8, 7, 7]);
});

test("finest buckets under an unpainted part of a known coarse one need not be loaded", () => {
  const [full, partial] = [withLayer(), withLayer()];
  applyActions(full, [paintBox("v", row(0, 1), 1n)]);
  const top = bucketKey({ layerId: "v", level: 2, position: [0, 0, 0] });
  partial.buckets.supplyBy();
  partial.buckets.receive([top], [full.buckets.peek(top)]);
  expect(bucketsNeeded(partial, [paintBox("v", row(0, 100), 2n)], "finest")).toEqual(["v/0//0,0,0"]);
  expect(partial.buckets.peek("v/0//3,0,0")).toEqual(UNPAINTED);
});

test.each([
  [true, [1, 1, 2, 2, 3, -1], { 1: "left", 2: "right", 3: null }],
  [false, [1, 1, 1, 1, 5, -1], { 1: "left", 5: null }],
])(
  "merging with relabel = %s keeps the list with its voxels, and the later input wins",
  async (relabel, voxels, names) => {
    const [a, b] = [withLayer(), withLayer()];
    const list = (...segments) => ({ type: "addSegments", layerId: "v", segments });
    const box = { type: "setBox", box: { id: 1, name: "Soma", color: [1, 0, 0], visible: true, ...row(0, 9) } };
    applyActions(a, [paintBox("v", row(0, 3), 1n), list(makeSegment(1n, { name: "left" })), box]);
    applyActions(b, [
      paintBox("v", row(2, 2), 1n),
      paintBox("v", row(4, 1), 5n),
      list(makeSegment(1n, { name: "right" }), makeSegment(5n)),
      box,
    ]);
    const merged = await mergeAll(
      [a, b].map((source) => ({ id: "abcdef", load: async () => source })),
      { relabel, datasetLayers: [] },
    );
    const { volumeLayers, boxes } = toPlain(merged);
    expect(await firstRow(merged, 6, volumeLayers[0].id)).toEqual(voxels);
    expect(Object.fromEntries(volumeLayers[0].segments.map(({ id, name }) => [id, name]))).toEqual(names);
    expect([volumeLayers.length, boxes.length]).toEqual([1, 1]);
  },
);

test("a layer over another fallback layer is merged in beside the first", async () => {
  const [a, b] = [withLayer(), withLayer({ fallbackLayer: "cells" })];
  applyActions(b, [paintBox("v", row(0, 1), 0n), paintBox("v", row(1, 1), 9n)]);
  const merged = await mergeAll(
    [a, b].map((source) => ({ id: "abcdef", load: async () => source })),
    { relabel: true, datasetLayers: [] },
  );
  const [first, second] = merged.volumes.list();
  expect([first.name, second.name, await firstRow(merged, 3, second.id)]).toEqual(["Volume", "Volume 2", [0, 9, -1]]);
});

test("a comparison sorts nodes, edges and voxels into added, removed, changed and unchanged", async () => {
  const before = withLayer();
  const nodes = [1, 2, 3].map((id) => makeNode(id, [id, 0, 0]));
  applyActions(before, [
    { type: "addTree", tree: makeTree(9) },
    { type: "addNodes", treeId: 9, nodes },
    { type: "addEdge", edge: [1, 2] },
  ]);
  applyActions(before, [paintBox("v", row(0, 3), 7n)]);
  const after = decodeAnnotation(encodeAnnotation(before));
  applyActions(after, [
    { type: "removeNodes", ids: [2] },
    { type: "addNodes", treeId: 9, nodes: [makeNode(4, [4, 0, 0])] },
    { type: "addEdge", edge: [1, 4] },
    { type: "updateNode", id: 3, changes: { position: [3, 3, 0] } },
    paintBox("v", row(1, 1), 0n),
    paintBox("v", row(2, 2), 8n),
  ]);
  const { annotation, nodes: counts } = compareVersions(before, after);
  expect(counts).toEqual({ added: 1, removed: 1, changed: 1, unchanged: 1 });
  expect(
    toPlain(annotation).trees.map(({ name, nodes, edges }) => [
      name,
      nodes.map(({ position }) => position[0]),
      edges.length,
    ]),
  ).toEqual([
    ["Added", [4, 1], 1],
    ["Removed", [2, 1], 1],
    ["Changed", [3], 0],
    ["Unchanged", [1], 0],
  ]);
  expect(await firstRow(annotation, 5)).toEqual([4, 2, 3, 1, -1]);
});

test("a uniform bucket takes a few bytes", () => {
  // 1 value; the id 5 as 7; a run of 32,768 in LEB128; value 0.
  expect([...Buffer.from(changesToText(uniformRuns(5n)), "base64")]).toEqual([1, 7, 0x80, 0x80, 2, 0]);
});
