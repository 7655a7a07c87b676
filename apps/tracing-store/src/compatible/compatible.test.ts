import { gzipSync } from "node:zlib";
import { Annotation } from "@lamella/annotation";
import { randomEdit, seededRandom, unlessRefused } from "@lamella/annotation/testing";
import { afterAll, expect, test } from "vitest";
import { startStore } from "../testing/running-store";
import { scriptFor } from "../testing/scripted";
import { connectClient } from "../testing/socket-client";

const store = await startStore();
afterAll(() => store.stop());

const scripted = (annotation?) => scriptFor(store, annotation);

const tree = (id, more = {}) => [
  "createTree",
  { id, name: `tree ${id}`, timestamp: 1, branchPoints: [], comments: [], ...more },
];
const node = (treeId, id) => ["createNode", { treeId, id, position: [id + 0.9, 2, 3], timestamp: 5 }];
const edge = (treeId, source, target, name = "createEdge") => [name, { treeId, source, target }];
const chain = [tree(1), node(1, 1), node(1, 2), node(1, 3), edge(1, 1, 2), edge(1, 2, 3)];

test("of requests racing for one version exactly one wins, and the others get 409", async () => {
  const { post, group, get, shape } = await scripted();
  const answers = await Promise.all([1, 2, 3, 4, 5].map((id) => post([group(1, [tree(id)])])));
  expect(answers.toSorted()).toEqual([200, ...Array(4).fill("409 Incorrect version. Expected: 2; Got: 1")]);
  expect(await shape()).toEqual([[answers.indexOf(200) + 1, [], []]]);
  expect(await get("newestVersion")).toEqual({ version: 1 });
});

test("a repeated request is applied once, also compressed and after a restart", async () => {
  const { post, group, get } = await scripted();
  const groups = [group(1, chain), group(2, [node(1, 4)])];
  expect(await Promise.all([post(groups), post(groups)])).toEqual([200, 200]);
  await store.restart();
  expect(await post(gzipSync(JSON.stringify(groups)), { "content-encoding": "gzip" })).toBe(200);
  expect(await get("newestVersion")).toEqual({ version: 2 });
});

test.each([
  [["deleteNode", { treeId: 1, nodeId: 9 }], "Action 1 (deleteNode): Node 9 does not exist"],
  [edge(1, 1, 9), "Node 9 does not exist"],
  [node(7, 9), "Action 1 (createNode): Tree 7 does not exist"],
  [node(1, 2), "Action 1 (createNode): Node 2 exists already"],
  [tree(2, { comments: [{ nodeId: 9, content: "" }] }), "Node 9 does not exist"],
  [["createNode", { treeId: 1, id: 9, position: "here", timestamp: 1 }], "Action 1 (createNode): position: "],
  [
    ["deleteTree", { id: 1, actionTracingId: "other" }],
    "Action 1 (deleteTree): The annotation has no skeleton layer other",
  ],
  [["toString", {}], 'Action 1: "toString" is not an action that Lamella takes'],
  [["revertToVersion", { sourceVersion: 0 }], "Action 1 (revertToVersion): It must be alone in its transaction"],
])("a transaction with %j is refused and changes nothing", async (action, reason) => {
  const { id, post, group, get } = await scripted();
  await post([group(1, chain)]);
  const before = await store.plain(id);
  expect(await post([group(2, [node(1, 4), action])])).toContain(`400 ${reason}`);
  expect([await store.plain(id), await get("newestVersion")]).toEqual([before, { version: 1 }]);
});

test("only a token that may write can update, and a body that is no list of groups is named", async () => {
  const { url, post, group } = await scripted();
  const body = [group(1, chain)];
  expect(await post(body, { "x-auth-token": "read" })).toMatch(/^403/);
  expect(await post(body, { "x-auth-token": "guess" })).toMatch(/^401/);
  expect(await post("{")).toMatch(/^400 .*JSON/);
  expect(await post("not gzip", { "content-encoding": "gzip" })).toMatch(/^400/);
  expect(await post([{ ...body[0], version: "one" }])).toMatch(/^400 0.version/);
  for (const route of ["newestVersion", "updateActionLog"]) {
    expect([(await fetch(url(route))).status, (await fetch(url(`${route}?token=read`))).status]).toEqual([401, 200]);
  }
});

test.each([
  [
    "moved before its edge is cut",
    [tree(2), ["moveTreeComponent", { sourceId: 1, targetId: 2, nodeIds: [2, 3] }], edge(1, 1, 2, "deleteEdge")],
  ],
  [
    "created anew before it is deleted",
    [
      ...[tree(2), edge(2, 2, 3), node(2, 2), node(2, 3)],
      ...[2, 3].map((nodeId) => ["deleteNode", { treeId: 1, nodeId }]),
      ...[edge(1, 1, 2, "deleteEdge"), edge(1, 2, 3, "deleteEdge")],
    ],
  ],
])("a split arrives whole when the branch is %s", async (_, actions) => {
  const { post, group, shape } = await scripted();
  expect(await post([group(1, chain), group(2, actions)])).toBe(200);
  expect(await shape()).toEqual([
    [1, [1], []],
    [2, [2, 3], [[2, 3]]],
  ]);
});

test("a transaction in several groups becomes one version, and may be repeated", async () => {
  const { post, group, get, shape } = await scripted();
  const parts = [chain.slice(0, 2), chain.slice(2, 4), chain.slice(4)].map((actions, index) =>
    group(1, actions, { transactionId: "parts", transactionGroupCount: 3, transactionGroupIndex: index }),
  );
  expect(await post([parts[0], parts[2]])).toMatch(/^409 Group 1 of this transaction is missing/);
  expect(await get("newestVersion")).toEqual({ version: 0 });
  expect([await post(parts.slice(1)), await post([parts[2]])]).toEqual([200, 200]);
  expect(await shape()).toEqual([
    [
      1,
      [1, 2, 3],
      [
        [1, 2],
        [2, 3],
      ],
    ],
  ]);
});

test("a view change and a revert each take a version, and the log gives back what was sent", async () => {
  const { id, post, group, get } = await scripted();
  const groups = [
    group(1, chain),
    group(2, [["updateTdCamera", {}]]),
    group(3, [["deleteTree", { id: 1 }]]),
    group(4, [["revertToVersion", { sourceVersion: 1 }]]),
  ];
  expect(await post(groups)).toBe(200);
  expect((await store.plain(id)).trees[0].nodes[0]).toMatchObject({
    position: [1, 2, 3],
    viewport: 1,
    mag: 1,
    time: 5,
  });
  expect(await get("updateActionLog")).toMatchObject(
    groups.map(({ version, actions }) => ({ version, value: actions })).reverse(),
  );
  const range = await get("updateActionLog?oldestVersion=2&newestVersion=3");
  expect(range).toMatchObject([{ version: 3, value: [{ value: { actionAuthorId: "a".repeat(24) } }] }, { version: 2 }]);
});

test.each([1, 2])(
  "the log of work in the viewer, sent to the update route, rebuilds every version (seed %i)",
  async (seed) => {
    const empty = new Annotation();
    const [traced, rebuilt] = [await scripted(empty), await scripted(empty)];
    const [client, random] = [await connectClient(store, traced.id), seededRandom(seed)];
    for (let step = 1; step <= 200; step++) {
      if (step % 70 === 0) client.restore(client.version - 5);
      else if (step % 5 === 0) await client.reverse("undo");
      else unlessRefused(() => client.edit(randomEdit(client.annotation, random, client.nextId)));
      await client.saved();
    }
    client.stop();
    const log = (await traced.get("updateActionLog")).reverse();
    expect(
      await rebuilt.post(log.map(({ version, value }) => ({ ...rebuilt.group(version, []), actions: value }))),
    ).toBe(200);
    expect(log.length).toBeGreaterThan(150);
    for (const { version } of log)
      expect(await store.plain(rebuilt.id, version)).toEqual(await store.plain(traced.id, version));
  },
);

test("a request that only claims to be compressed is answered, and the store lives on", async () => {
  const { url, post, get } = await scripted();
  const gzip = { "content-encoding": "gzip" };
  expect(await post("[]", gzip)).toMatch(/^400 /);
  expect(await post("[]", { ...gzip, "content-type": "application/x-www-form-urlencoded" })).toMatch(/^415 /);
  expect((await fetch(url("newestVersion"), { headers: { "x-auth-token": "read", ...gzip } })).status).toBe(200);
  expect(await get("newestVersion")).toEqual({ version: 0 });
});
