import { Annotation, applyActions, makeNode, makeTree } from "@lamella/annotation";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { startStore } from "../testing/running-store";
import { connectClient } from "../testing/socket-client";

const store = await startStore();
afterAll(() => store.stop());

async function connect(id, letter) {
  const client = await connectClient(store, id, { letter });
  onTestFinished(() => client.stop());
  return client;
}

const addTree = (client) => client.edit([{ type: "addTree", tree: makeTree(client.nextId("tree")) }]);

/** Two clients, of which `away` is cut off while the other does `work`. */
async function afterAbsence(work) {
  const { id } = await store.create();
  const [away, other] = [await connect(id, "a"), await connect(id, "b")];
  await away.cut();
  work(other);
  await other.saved();
  return { away, other };
}

test("a line that drops while a version loads is not taken for online", async () => {
  const { away } = await afterAbsence((other) => other.restore(0));
  const states = new Set();
  away.subscribe(() => away.version === 1 && states.add(away.connection));
  away.line.beforeLoad = async () => {
    // It still counts as offline, so `cut` would not wait.
    away.connection = "connecting";
    await away.cut();
  };
  away.line.isCut = false;
  await away.until(() => away.version === 1);
  expect([...states]).toEqual(["offline"]);
});

test("listeners hear of missed edits before the client waits for a restored version", async () => {
  const { away } = await afterAbsence((other) => {
    addTree(other);
    other.restore(0);
  });
  const heard = { last: 0, atLoad: undefined };
  away.subscribe(() => Object.assign(heard, { last: away.version }));
  away.line.beforeLoad = () => Object.assign(heard, { atLoad: heard.last });
  away.line.isCut = false;
  await away.saved();
  expect(heard).toEqual({ last: 2, atLoad: 1 });
});

test("a client that has missed very large edits loads the annotation instead", async () => {
  const description = "x".repeat(100_000);
  const { away } = await afterAbsence((other) => {
    for (const _ of [1, 2, 3]) other.edit(Array(20).fill({ type: "updateProperties", changes: { description } }));
  });
  away.line.beforeLoad = vi.fn();
  away.line.isCut = false;
  await away.saved();
  expect(away.line.beforeLoad).toHaveBeenCalledOnce();
  expect([away.version, away.annotation.properties.description.length]).toEqual([3, 100_000]);
});

test("where a file has used up the ids, the client stops asking and says what to do", async () => {
  const annotation = new Annotation();
  const nodes = [makeNode(Number.MAX_SAFE_INTEGER, [0, 0, 0])];
  applyActions(annotation, [
    { type: "addTree", tree: makeTree(1) },
    { type: "addNodes", treeId: 1, nodes },
  ]);
  const client = await connect((await store.create(annotation)).id, "a");
  const send = vi.spyOn(client.line.socket, "send");
  addTree(client);
  await client.saved();
  expect(send.mock.calls.filter(([text]) => JSON.parse(text).type === "lease")).toEqual([]);
  expect(() => client.nextId("node")).toThrow("No node id is left");
});
