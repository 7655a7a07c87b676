import { Annotation, applyActions, makeNode, makeTree, toPlain } from "@lamella/annotation";
import { denseVoxels, paintBox, smallVolumeLayer } from "@lamella/annotation/testing";
import { afterAll, afterEach, expect, test } from "vitest";
import { startStore } from "../testing/running-store";
import { connectClient } from "../testing/socket-client";

const store = await startStore();
afterAll(() => store.stop());

const clients = [];
afterEach(() => {
  for (const client of clients.splice(0)) client.stop();
});
const connect = async (id, options?) => clients[clients.push(await connectClient(store, id, options)) - 1];

const addTree = (id) => ({ type: "addTree", tree: makeTree(id) });
const addNode = (treeId, id) => ({ type: "addNodes", treeId, nodes: [makeNode(id, [id, 0, 0])] });
const removeTree = (id) => ({ type: "removeTree", id });
const paint = (client, x, length, id) =>
  client.editVoxels([paintBox("v", { topLeft: [x, 0, 0], size: [length, 1, 1] }, id)]);

async function twoPeople() {
  const annotation = new Annotation();
  const layer = smallVolumeLayer(annotation, { id: "v" });
  applyActions(annotation, [{ type: "addVolumeLayer", layer }, addTree(1), addNode(1, 1)]);
  const { id } = await store.create(annotation);
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  await denseVoxels(a.annotation, "v");
  return { id, a, b };
}

/** The nodes and the first voxels, on which the server and these clients must agree. */
async function agreed(id, ...all) {
  for (const client of all) client.line.isCut = false;
  await Promise.all(all.map((client) => client.saved()));
  const { annotation, version } = await store.load(id);
  const row = async (of) => [...(await denseVoxels(of, "v")).subarray(0, 5)];
  for (const client of all) {
    await client.until(() => client.version === version);
    expect([toPlain(client.annotation), await row(client.annotation)]).toEqual([
      toPlain(annotation),
      await row(annotation),
    ]);
  }
  return { nodes: [...annotation.skeleton.nodes.allIds()].sort(), voxels: await row(annotation) };
}

test.each(["the same tab", "a reload", "two tabs"])(
  "steps made and undone offline leave a colleague's nodes and voxels, sent by %s",
  async (way) => {
    const { id, a, b } = await twoPeople();
    await a.cut();
    a.edit([removeTree(1)]);
    await paint(a, 0, 3, 1n);
    for (const direction of ["undo", "undo", "redo", "undo"]) await a.reverse(direction);
    expect(a.annotation.skeleton.hasNode(1)).toBe(true);
    b.edit([addNode(1, 2)]);
    await paint(b, 2, 2, 7n);
    await b.saved();
    const senders = way === "a reload" ? [] : [a];
    if (way !== "the same tab") senders.push(await connect(id, { kept: new Map(a.kept) }));
    expect(await agreed(id, ...senders, b)).toEqual({ nodes: [1, 2], voxels: [-1, -1, 7, 7, -1] });
    expect(senders.flatMap((sender) => sender.refusals)).toEqual([]);
  },
);

test.each(["answered", "unanswered"])("an offline undo of an %s step leaves what was built on it", async (state) => {
  const { id, a, b } = await twoPeople();
  if (state === "unanswered") a.line.socket.removeAllListeners("message");
  a.edit([addNode(1, 2)]);
  await b.until(() => b.version === 1);
  if (state === "answered") await a.saved();
  await a.cut();
  await a.reverse("undo");
  b.edit([addNode(1, 3), { type: "addEdge", edge: [2, 3] }]);
  await b.saved();
  expect((await agreed(id, a, b)).nodes).toEqual([1, 2, 3]);
  expect(a.refusals).toMatchObject([{ reason: "That step stays, because User b has changed node 2 since" }]);
});

test("the undo of a refused step does not bring back what a colleague has deleted", async () => {
  const { id, a, b } = await twoPeople();
  await a.cut();
  a.edit([removeTree(1)]);
  await a.reverse("undo");
  b.edit([removeTree(1)]);
  await b.saved();
  expect((await agreed(id, a, b)).nodes).toEqual([]);
});
