import { once } from "node:events";
import { addNodeActions, deleteNodeActions, makeNode, toPlain } from "@lamella/annotation";
import { livePath, readStoredAnnotation } from "@lamella/contracts";
import { afterAll, afterEach, expect, test } from "vitest";
import { WebSocket } from "ws";
import { grantFor, startStore } from "../testing/running-store";
import { connectClient } from "../testing/socket-client";

const store = await startStore();
const clients = [];
afterEach(() => {
  for (const client of clients.splice(0)) client.stop();
});
afterAll(() => store.stop());

async function connect(id, options?) {
  const client = await connectClient(store, id, options);
  clients.push(client);
  return client;
}

function trace(client, after = null) {
  const node = makeNode(client.nextId("node"), [1, 2, 3]);
  client.edit(addNodeActions(client.annotation.skeleton, node, { nodeId: after, treeId: null }, client.nextId));
  return node.id;
}

async function agree(id, ...all) {
  await Promise.all(all.map((client) => client.saved()));
  const { annotation, version } = await store.load(id);
  for (const client of all) {
    await client.until(() => client.version === version);
    expect(toPlain(client.annotation)).toEqual(toPlain(annotation));
  }
  return [...annotation.skeleton.nodes.allIds()].sort((a, b) => a - b);
}

test("two people trace one tree at once, and each undoes only their own", async () => {
  const { id } = await store.create();
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  const root = trace(a);
  await agree(id, a, b);
  const [mine, theirs] = [trace(a, root), trace(b, root)];
  expect(await agree(id, a, b)).toEqual([root, mine, theirs]);
  await b.reverse("undo");
  expect(await agree(id, a, b)).toEqual([root, mine]);
  await b.reverse("redo");
  expect(await agree(id, a, b)).toEqual([root, mine, theirs]);
});

test("an undo leaves a node that a colleague has built on", async () => {
  const { id } = await store.create();
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  const root = trace(a);
  await agree(id, a, b);
  const theirs = trace(b, root);
  await agree(id, a, b);
  await expect(a.reverse("undo")).rejects.toThrow(`User b has changed node ${root} since`);
  expect(await agree(id, a, b)).toEqual([root, theirs]);
});

test("edits made offline survive a reload and arrive once, even from two tabs", async () => {
  const { id } = await store.create();
  const before = await connect(id);
  await before.cut();
  const nodes = [trace(before)];
  nodes.push(trace(before, nodes[0]));
  before.stop();
  const tabs = await Promise.all([1, 2].map(() => connect(id, { kept: new Map(before.kept) })));
  expect(await agree(id, ...tabs)).toEqual(nodes);
  expect(tabs.map((tab) => [tab.version, tab.kept.size, tab.refusals])).toEqual([
    [2, 0, []],
    [2, 0, []],
  ]);
});

test("an edit that no longer fits goes back to its author with the reason", async () => {
  const { id } = await store.create();
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  const root = trace(a);
  await agree(id, a, b);
  await b.cut();
  trace(b, root);
  const apart = trace(b);
  a.edit(deleteNodeActions(a.annotation.skeleton, root, a.nextId));
  await a.saved();
  b.line.isCut = false;
  expect(await agree(id, a, b)).toEqual([apart]);
  expect(b.refusals.map(({ reason }) => reason)).toEqual([`Node ${root} does not exist`]);
});

test("a restore reaches everyone, and is undone and redone like an edit", async () => {
  const { id } = await store.create();
  const [a, b] = [await connect(id), await connect(id, { letter: "b" })];
  const first = trace(a);
  const second = trace(a, first);
  a.restore(1);
  expect(await agree(id, a, b)).toEqual([first]);
  await a.reverse("undo");
  expect(await agree(id, a, b)).toEqual([first, second]);
  await Promise.all([a.reverse("undo"), a.reverse("undo")]);
  expect(await agree(id, a, b)).toEqual([]);
  await Promise.all([a.reverse("redo"), a.reverse("redo"), a.reverse("redo")]);
  expect(await agree(id, a, b)).toEqual([first]);
  const theirs = trace(b, first);
  await agree(id, a, b);
  await expect(a.reverse("undo")).rejects.toThrow("The restore stays");
  expect(await agree(id, a, b)).toEqual([first, theirs]);
});

test("someone who may only read follows along, and the server refuses their edits", async () => {
  const { id } = await store.create();
  const [writer, reader] = [await connect(id), await connect(id, { letter: "b", access: "read" })];
  const root = trace(writer);
  await agree(id, writer, reader);
  const removal = [{ type: "removeNodes", ids: [root] }];
  expect(() => reader.edit(removal)).toThrow("not edit");
  reader.access = "write";
  reader.edit(removal);
  await reader.until(() => reader.refusals.length > 0);
  expect(await agree(id, writer, reader)).toEqual([root]);
});

test("a socket ends without a grant for this annotation, and when its grant expires", async () => {
  const [{ id }, other] = [await store.create(), await store.create()];
  const reasonFor = async (message) => {
    const socket = new WebSocket(store.url + livePath(id));
    await once(socket, "open");
    socket.send(typeof message === "function" ? JSON.stringify(message()) : message);
    return String((await once(socket, "close"))[1]);
  };
  const hello = (grant) => ({ type: "hello", grant, version: null, pending: [] });
  expect(await reasonFor(() => hello(grantFor(other.id)))).toBe("The grant is not valid");
  expect(await reasonFor(() => hello(grantFor(id, "a", "read", 1500)))).toMatch(
    /^The grant (has expired|is not valid)$/,
  );
  expect(await reasonFor(() => ({ type: "lease", kind: "node", count: 1 }))).toBe("The first message must be hello");
  expect(await reasonFor("{")).toBe("A message is not JSON");
  await expect(readStoredAnnotation({ url: store.url, grant: grantFor(other.id) }, id)).rejects.toMatchObject({
    status: 403,
  });
  await expect(readStoredAnnotation({ url: store.url, grant: "" }, id)).rejects.toMatchObject({ status: 401 });
  await expect(store.load(id, 5)).rejects.toThrow("Version 5 does not exist: the newest is 0");
});

test("a summary reaches the catalog although that was down until after a restart", async () => {
  const { id } = await store.create();
  const client = await connect(id);
  store.catalog.isDown = true;
  trace(client, trace(client));
  await client.saved();
  await store.restart();
  store.catalog.isDown = false;
  await expect
    .poll(() => store.catalog.summaries.get(id), { timeout: 30_000 })
    .toMatchObject({ version: 2, layers: [{ statistics: { treeCount: 1, nodeCount: 2, edgeCount: 1 } }] });
});
