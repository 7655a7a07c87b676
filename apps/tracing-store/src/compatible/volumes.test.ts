import { denseVoxels } from "@lamella/annotation/testing";
import { lz4Blocks } from "@lamella/formats/node";
import protobuf from "protobufjs";
import { afterAll, expect, test } from "vitest";
import { startStore } from "../testing/running-store";
import { scriptFor } from "../testing/scripted";

const store = await startStore();
afterAll(() => store.stop());

const bucketOf = (...first) => {
  const voxels = new Uint32Array(32 ** 3);
  voxels.set(first);
  return Buffer.from(voxels.buffer);
};

/** An annotation whose version 1 has added a volume layer. `send` makes the next version. */
async function withLayer(parameters = {}) {
  const script = await scriptFor(store);
  const { id, post, group, get } = script;
  expect(
    await post([group(1, [["addLayerToAnnotation", { layerParameters: { typ: "Volume", ...parameters } }]])]),
  ).toBe(200);
  const [
    {
      value: [
        {
          value: { tracingId },
        },
      ],
    },
  ] = await get("updateActionLog");
  const send = async (...actions) =>
    post([
      group(
        (await get("newestVersion")).version + 1,
        actions.map(([name, value]) => [name, { actionTracingId: tracingId, ...value }]),
      ),
    ]);
  const ask = (path, body?) =>
    fetch(`${store.url}/tracings/${path}${path.includes("?") ? "&" : "?"}annotationId=${id}&token=read`, {
      ...(body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) }),
    });
  const row = async (length, level = 0) => [
    ...(await denseVoxels((await store.load(id)).annotation, tracingId, level)).subarray(0, length),
  ];
  return { ...script, tracingId, send, ask, row };
}

const at = (position, mag = [1, 1, 1]) => ({ position, mag, cubeSize: 32 });
const update = (place, bytes) => ["updateBucket", { ...place, base64Data: Buffer.from(bytes).toString("base64") }];

/** The fields of a message by number, read with no schema: varints as bigints, and all else as bytes. */
function fieldsOf(bytes) {
  const [reader, fields] = [protobuf.Reader.create(Buffer.from(bytes)), {}];
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    const read = {
      0: () => BigInt(`${reader.uint64()}`),
      1: () => reader.double(),
      2: () => reader.bytes(),
      5: () => reader.float(),
    };
    fields[tag >> 3] = [...(fields[tag >> 3] ?? []), read[tag & 7]()];
  }
  return fields;
}
const messageOf = async (response) => fieldsOf(await (await response).arrayBuffer());

test("raw and LZ4 buckets are stored, read back at any version and mag, and logged without their voxels", async () => {
  const { send, ask, get, tracingId } = await withLayer();
  expect(await send(update(at([40, 0, 0]), bucketOf(7, 7, 9)))).toBe(200);
  expect(await send(update(at([32, 0, 0]), (await lz4Blocks()).encode(bucketOf(0, 8))))).toBe(200);
  const read = async (...asked) => {
    const response = await ask(`volume/${tracingId}/data`, asked);
    const voxels = new Uint32Array(await response.arrayBuffer());
    return [
      response.headers.get("missing-buckets"),
      voxels.length / 32 ** 3,
      [...voxels.subarray(0, 18).filter(Boolean)],
    ];
  };
  expect(await read(at([0, 0, 0]), at([32, 0, 0]), at([64, 0, 0]))).toEqual(["[0, 2]", 1, [8]]);
  expect(await read({ ...at([32, 0, 0]), version: 2 })).toEqual(["[]", 1, [7, 7, 9]]);
  expect(await read({ ...at([0, 0, 0], [2, 2, 1]), version: 2 })).toEqual(["[]", 1, [7, 9]]);
  expect(JSON.stringify(await get("updateActionLog"))).not.toContain("base64Data");
});

test("a coarse bucket sets the voxels beneath it, unless a finer one comes with it", async () => {
  const { send, row } = await withLayer();
  await send(update(at([0, 0, 0], [2, 2, 1]), bucketOf(1, 1, 1)), update(at([0, 0, 0]), bucketOf(5)));
  expect(await row(3)).toEqual([5, -1, -1]);
  await send(update(at([0, 0, 0], [4, 4, 2]), bucketOf(5, 6)));
  expect(await row(9)).toEqual([5, -1, -1, -1, 6, 6, 6, 6, -1]);
});

test.each([
  [update(at([0, 0, 0]), bucketOf(1).subarray(4)), "has 131072 bytes"],
  [update(at([0, 0, 0]), [0x10, 1]), "has 131072 bytes"],
  [update(at([-32, 0, 0]), bucketOf(1)), "cannot be negative"],
  [update(at([0, 0, 0], [8, 8, 8]), bucketOf(1)), "has no mag 8"],
  [update(at([640, 0, 0]), bucketOf(1)), "lies outside the layer"],
  [["createSegment", { id: 2 ** 32 }], "too large for the layer"],
  [["addLayerToAnnotation", { layerParameters: { typ: "Volume" } }], "must be alone"],
  [["resetToBase", {}], "must be alone"],
  [["updateLayerMetadata", { tracingId: "none", layerName: "x" }], "no volume layer none"],
])("a bad volume action refuses its whole transaction (%#)", async (bad, message) => {
  const { send, row, get } = await withLayer();
  expect(await send(update(at([0, 0, 0]), bucketOf(3)), bad)).toMatch(new RegExp(`^400 .*${message}`));
  expect([await row(1), await get("newestVersion")]).toEqual([[-1], { version: 1 }]);
});

test("segments, groups and deleted voxels show in the volume's protobuf, and a revert brings a deleted layer back", async () => {
  const { send, ask, row, id, tracingId } = await withLayer({ name: "Cells", magRestrictions: { max: 2 } });
  const camera = { editPosition: [1, 2, 3], editRotation: [0, 0, 0], zoomLevel: 2 };
  expect(
    await send(
      update(at([0, 0, 0]), bucketOf(4, 90)),
      ["createSegment", { id: 4, name: "Axon", groupId: 1, anchorPosition: [0, 0, 0] }],
      ["updateSegmentGroups", { segmentGroups: [{ name: "Neurons", groupId: 1, children: [] }] }],
      ["deleteSegmentData", { id: 90 }],
      ["updateVolumeTracing", { ...camera, activeSegmentId: 4, largestSegmentId: 100 }],
    ),
  ).toBe(200);
  const volume = await messageOf(ask(`volume/${tracingId}`));
  expect([volume[1], `${volume[4]}`, volume[7], volume[9], volume[10], volume[11], volume[15].length]).toEqual([
    [4n],
    "cortex",
    [4n],
    [100n],
    [2n],
    [2],
    2,
  ]);
  expect(fieldsOf(volume[16][0])).toMatchObject({ 1: [4n], 3: [Buffer.from("Axon")], 6: [1n] });
  expect((await messageOf(ask(`volume/${tracingId}?version=1`)))[16]).toBeUndefined();

  await send(["deleteLayerFromAnnotation", { tracingId }]);
  const layersAt = async (version) =>
    (await messageOf(ask(`annotation/${id}?version=${version}`)))[3].map((layer) => `${fieldsOf(layer)[2]}`);
  expect([await layersAt(2), await layersAt(99), (await ask(`volume/${tracingId}`)).status]).toEqual([
    ["Skeleton", "Cells"],
    ["Skeleton"],
    404,
  ]);
  await send(["revertToVersion", { sourceVersion: 2 }]);
  expect(await row(2)).toEqual([4, 0]);
  await send(["resetToBase", {}]);
  expect(await layersAt(5)).toEqual(["Skeleton"]);
});

test("a reader duplicates an old version with its history, and reads the skeleton's protobuf", async () => {
  const { post, group, ask, url, layerId } = await withLayer();
  const tree = { id: 3, name: "Axon", timestamp: 1, branchPoints: [], comments: [{ nodeId: 8, content: "soma" }] };
  await post([
    group(2, [
      ["createTree", tree],
      ["createNode", { treeId: 3, id: 8, position: [4, 5, 6], timestamp: 9 }],
    ]),
    group(3, [["deleteTree", { id: 3 }]]),
  ]);
  const stored = fieldsOf((await messageOf(ask(`skeleton/${layerId}?version=2`)))[2][0]);
  expect([stored[1], fieldsOf(fieldsOf(stored[2][0])[2][0]), `${fieldsOf(stored[6][0])[2]}`]).toEqual([
    [3n],
    { 1: [4n], 2: [5n], 3: [6n] },
    "soma",
  ]);

  const copyId = "c".repeat(24);
  const duplicate = () => fetch(url(`duplicate?newAnnotationId=${copyId}&version=2&token=read`), { method: "POST" });
  expect(await messageOf(duplicate())).toMatchObject({ 2: [2n], 4: [0n] });
  expect([(await store.plain(copyId)).trees.length, (await store.plain(copyId, 1)).trees.length]).toEqual([1, 0]);
  expect([store.catalog.summaries.get(copyId).version, (await duplicate()).status]).toEqual([2, 409]);
});
