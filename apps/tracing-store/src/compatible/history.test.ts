import protobuf from "protobufjs";
import { afterAll, expect, test } from "vitest";
import { startStore } from "../testing/running-store";
import { scriptFor } from "../testing/scripted";

const store = await startStore();
afterAll(() => store.stop());

const tree = (id) => ["createTree", { id, name: "", timestamp: 1, branchPoints: [], comments: [] }];
const post = (id, route, token = "write") =>
  fetch(`${store.url}/tracings/annotation/${id}/${route}`, { method: "POST", headers: { "x-auth-token": token } });
const treeIds = async (id, version?) => (await store.plain(id, version)).trees.map((tree) => tree.id);
const { root } = protobuf.parse('syntax = "proto2"; message Annotation { required int64 earliest = 4; }');

test.each([
  ["", 0, [], "a"],
  ["&keepHistory=false", 2, [1, 2], "b"],
])("a duplicate made with “%s” starts at version %i, and is reset to that", async (query, earliest, base, letter) => {
  const source = await scriptFor(store);
  await source.post([1, 2, 3].map((id) => source.group(id, [tree(id)])));
  const copyId = letter.repeat(24);
  const answer = await post(source.id, `duplicate?newAnnotationId=${copyId}&version=2${query}`);
  expect(Number(root.lookupType("Annotation").decode(await answer.bytes()).earliest)).toBe(earliest);
  const first = await treeIds(copyId, 1).catch((error) => error.message);
  expect(first).toEqual(earliest ? expect.stringContaining("the history starts at 2") : [1]);

  const update = await fetch(source.url("update").replace(source.id, copyId), {
    method: "POST",
    headers: { "x-auth-token": "write", "content-type": "application/json" },
    body: JSON.stringify([source.group(3, [tree(9)])]),
  });
  expect([update.status, (await post(copyId, "resetToBase", "read")).status]).toEqual([200, 403]);
  expect(await treeIds(copyId)).toEqual([1, 2, 9]);
  expect((await post(copyId, "resetToBase")).status).toBe(200);
  expect([await treeIds(copyId), await treeIds(copyId, 3), await treeIds(source.id)]).toEqual([
    base,
    [1, 2, 9],
    [1, 2, 3],
  ]);
});
