import { once } from "node:events";
import { Annotation, applyActions, makeTree, randomUuid } from "@lamella/annotation";
import { denseVoxels, paintBox, smallVolumeLayer } from "@lamella/annotation/testing";
import { livePath } from "@lamella/contracts";
import { afterAll, afterEach, expect, test } from "vitest";
import { WebSocket } from "ws";
import { grantFor, person, startStore } from "../testing/running-store";
import { connectClient } from "../testing/socket-client";

const store = await startStore();
afterAll(() => store.stop());

const clients = [];
afterEach(() => {
  for (const client of clients.splice(0)) client.stop();
});
const connect = async (id, options?) => clients[clients.push(await connectClient(store, id, options)) - 1];

async function withLayer() {
  const annotation = new Annotation();
  applyActions(annotation, [{ type: "addVolumeLayer", layer: smallVolumeLayer(annotation, { id: "v" }) }]);
  return (await store.create(annotation)).id;
}

const paint = (client, x, length, id) =>
  client.editVoxels([paintBox("v", { topLeft: [x, 0, 0], size: [length, 1, 1] }, id)]);
const firstRow = async ({ annotation }) => [...(await denseVoxels(annotation, "v")).subarray(0, 7)];
const addTree = (id, given?) => [{ type: "addTree", tree: makeTree(id, given) }];

test("two people paint in one bucket with ids of their own, and an undo spares the other's voxels", async () => {
  const id = await withLayer();
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  const [mine, theirs] = [a.nextSegmentId("v"), b.nextSegmentId("v")];
  expect([mine, theirs]).toEqual([1n, 201n]);
  await firstRow(b);
  await b.cut();
  await Promise.all([paint(a, 0, 4, mine), paint(b, 2, 4, theirs)]);
  await a.saved();
  b.line.isCut = false;
  await a.until(() => a.version === 2);
  expect(await firstRow(a)).toEqual([1, 1, 201, 201, 201, 201, -1]);
  await a.reverse("undo");
  await b.until(() => b.version === 3);
  expect(await firstRow(b)).toEqual([-1, -1, 201, 201, 201, 201, -1]);
});

test("a layer in which a colleague has painted is not undone away", async () => {
  const { id } = await store.create();
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  a.edit([{ type: "addVolumeLayer", layer: smallVolumeLayer(a.annotation, { id: "v" }) }]);
  await b.until(() => b.version === 1);
  await paint(b, 0, 1, 5n);
  await a.until(() => a.version === 2);
  await expect(a.reverse("undo")).rejects.toThrow("User b has changed the layer");
});

test("the edits of a closed tab arrive once through another that is still open", async () => {
  const { id } = await store.create();
  const kept = new Map();
  const [closing, staying] = [await connect(id, { kept }), await connect(id, { kept })];
  await Promise.all([closing.cut(), staying.cut()]);
  closing.edit(addTree(1));
  staying.edit(addTree(2));
  closing.stop();
  staying.line.isCut = false;
  await staying.until(() => staying.version === 2 && staying.pendingCount === 0);
  expect([(await store.plain(id)).trees.length, kept.size, staying.refusals]).toEqual([2, 0, []]);
});

test("people see each other come, move and go", async () => {
  const { id } = await store.create();
  const [a, b] = [await connect(id), await connect(id, { letter: "b", access: "read" })];
  const presence = {
    position: [1, 2, 3],
    rotation: [0, 0, 0],
    zoom: 1,
    additionalCoordinates: [],
    cursor: [4, 5, 6],
    activeNode: 7,
  };
  b.announce(presence);
  await expect.poll(() => a.peers.list, { timeout: 60_000 }).toMatchObject([{ user: person("b"), presence }]);
  expect(b.peers.list).toMatchObject([{ user: person("a"), presence: null }]);
  b.stop();
  await expect.poll(() => a.peers.list, { timeout: 60_000 }).toEqual([]);
});

const BULK = [{ key: "notes", value: Array(20).fill("é".repeat(50_000)) }];

test("a large edit goes in parts, so that little waits in front of a grant's renewal", async () => {
  const { id } = await store.create();
  const client = await connect(id);
  client.edit(addTree(1, { metadata: BULK }));
  client.edit(addTree(2));
  expect(client.line.sent.filter(({ type }) => type === "part" || type === "commit")).toHaveLength(4);
  await client.saved();
  expect((await store.plain(id)).trees).toMatchObject([{ metadata: BULK }, { id: 2 }]);
});

test("a client that stops reading holds nobody up, and later gets every version in order", async () => {
  const { id } = await store.create();
  const silent = new WebSocket(store.url + livePath(id));
  await once(silent, "open");
  silent.send(JSON.stringify({ type: "hello", grant: grantFor(id, "b"), version: 0, pending: [] }));
  await once(silent, "message");
  const versions = [];
  silent.on("message", (data) => versions.push(...[JSON.parse(data).entry?.note.version ?? []].flat()));
  silent.pause();
  const writer = await connect(id);
  for (let tree = 1; tree <= 12; tree++) writer.edit(addTree(tree, { metadata: BULK, name: randomUuid() }));
  await writer.saved();
  const held = Math.max(...Array.from(store.sockets(), (socket) => socket.bufferedAmount));
  expect(held, "of the 24 MB that it has not read").toBeLessThan(4e6);
  silent.resume();
  await expect.poll(() => versions, { timeout: 60_000 }).toEqual(Array.from({ length: 12 }, (_, index) => index + 1));
  silent.close();
});
