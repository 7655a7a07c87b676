import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Annotation, applyActions, makeNode, makeTree, randomUuid, toPlain } from "@lamella/annotation";
import { randomEdit, seededRandom, sparseIds, unlessRefused } from "@lamella/annotation/testing";
import { openLmdbFossil } from "@lamella/fossil";
import { afterAll, expect, test } from "vitest";
import { History } from ".";

const folder = mkdtempSync(join(tmpdir(), "lamella-history-"));
const fossil = openLmdbFossil(folder);
afterAll(async () => {
  await fossil.close();
  rmSync(folder, { recursive: true });
});

const author = { id: "a".repeat(24), name: "Admin" };

/** The real store, with its traffic counted and a switch that fails its writes. */
function watchedStore() {
  const store = { read: [], written: [], isFull: false };
  const counted = (rows) => {
    store.read.push(...rows.map((row) => row.key));
    return rows;
  };
  return Object.assign(store, {
    get: (key, version) => fossil.get(key, version),
    scan: (prefix) => fossil.scan(prefix),
    versions: (key, range) => fossil.versions(key, range).then(counted),
    async write(batch) {
      if (store.isFull) throw new Error("No space left on device");
      store.written.push(...batch.puts);
      return fossil.write(batch);
    },
  });
}

const start = (store = fossil) => new History(store, { onError: (error) => expect.fail(String(error)) });

async function created(history, annotation = new Annotation()) {
  const id = randomUuid();
  await history.create(id, annotation, author);
  return id;
}

const send = (log, content, options = {}) => {
  const id = options.id ?? randomUuid();
  const transaction =
    typeof content === "number" ? { id, kind: "restore", version: content } : { id, kind: "edit", actions: content };
  return log.commit({ id, author, prepare: () => transaction, ...options });
};

const addTree = (id) => [{ type: "addTree", tree: makeTree(id) }];
const newest = (log) => log.withNewest(toPlain);

test.each([1, 2, 3])("after edits, restores and restarts, every version reads as it was (seed %i)", async (seed) => {
  const [random, nextId, store] = [seededRandom(seed), sparseIds(), watchedStore()];
  let history = start(store);
  const id = await created(history);
  // The model knows nothing of snapshots or lineages: a version is the list of all the edits that lead to it.
  const paths = [[]];
  const build = (path) => {
    const annotation = new Annotation();
    for (const actions of path) applyActions(annotation, actions);
    return annotation;
  };
  let model = build([]);
  while (paths.length < 500) {
    const burst = [];
    for (let count = 1 + random(12); count > 0; count--) {
      if (random(seed === 1 ? 150 : 12) === 0) {
        const target = random(2) ? random(paths.length) : Math.max(0, paths.length - 1 - random(4));
        paths.push(paths[target]);
        model = build(paths[target]);
        burst.push(target);
        continue;
      }
      unlessRefused(() => {
        const actions = randomEdit(model, random, nextId);
        applyActions(model, actions);
        paths.push([...paths.at(-1), actions]);
        burst.push(actions);
      });
    }
    await history.use(id, (log) => Promise.all(burst.map((content) => send(log, content))));
    if (random(6) > 0) continue;
    await history.close();
    history = start(store);
  }
  await history.use(id, async (log) => {
    expect(log.version).toBe(paths.length - 1);
    expect(await newest(log)).toEqual(toPlain(model));
    await log.settle();
    for (const [version, path] of paths.entries()) {
      store.read = [];
      expect(toPlain(await log.read(version))).toEqual(toPlain(build(path)));
      expect(store.read.filter((key) => key.endsWith("/log")).length).toBeLessThanOrEqual(100);
    }
  });
});

test("a snapshot stores only the pieces that changed, and a restore stores none", async () => {
  const [store, large] = [watchedStore(), new Annotation()];
  const nodes = Array.from({ length: 20_000 }, (_, index) => makeNode(index, [index, 0, 0]));
  applyActions(large, [...addTree(1), { type: "addNodes", treeId: 1, nodes }]);
  const history = start(store);
  await history.use(await created(history, large), async (log) => {
    const piecesWrittenBy = async (work) => {
      store.written = [];
      await work();
      await log.settle();
      return store.written.flatMap(({ key }) => key.split("/piece/").slice(1));
    };
    const move = (x) => send(log, [{ type: "updateNode", id: 5000, changes: { position: [x, 1, 1] } }]);
    expect(await piecesWrittenBy(() => Promise.all(Array.from({ length: 100 }, (_, x) => move(x))))).toEqual([
      "nodes/4",
    ]);
    expect(await piecesWrittenBy(() => send(log, 0))).toEqual([]);
    expect(await newest(log)).toEqual(toPlain(large));
  });
});

test("of requests racing for one version exactly one wins", async () => {
  const history = start();
  await history.use(await created(history), async (log) => {
    const outcomes = await Promise.all([1, 2, 3].map((tree) => send(log, addTree(tree), { strictVersion: 1 })));
    expect(outcomes.map((outcome) => outcome.status)).toEqual(["committed", "conflict", "conflict"]);
    expect((await newest(log)).trees).toHaveLength(1);
  });
});

test("a repeated id gets its first answer, in the same moment and after a restart", async () => {
  const first = start();
  const id = await created(first);
  const committed = { status: "committed", version: 1 };
  const refused = { status: "refused", reason: "Tree 2 does not exist" };
  const both = (log) => [
    send(log, addTree(1), { id: "good" }),
    send(log, [{ type: "removeTree", id: 2 }], { id: "bad" }),
  ];
  await first.use(id, async (log) => {
    expect(await Promise.all([...both(log), ...both(log)])).toMatchObject([committed, refused, committed, refused]);
    await send(log, addTree(2));
  });
  await first.close();
  await start().use(id, async (log) => {
    expect(await Promise.all(both(log))).toMatchObject([committed, refused]);
    expect([log.version, (await newest(log)).trees.length]).toEqual([2, 2]);
  });
});

test("a write that fails acknowledges nothing and leaves nothing behind", async () => {
  const store = watchedStore();
  const history = start(store);
  await history.use(await created(history), async (log) => {
    await send(log, addTree(1));
    const [before, pushed] = [await newest(log), []];
    log.subscribe((entry) => pushed.push(entry));
    store.isFull = true;
    const results = await Promise.allSettled([
      send(log, addTree(2), { id: "again" }),
      send(log, 0),
      send(log, addTree(3)),
    ]);
    expect(results.map((result) => result.status)).toEqual(["rejected", "rejected", "rejected"]);
    expect([await newest(log), log.version, pushed]).toEqual([before, 1, []]);
    store.isFull = false;
    expect(await send(log, addTree(2), { id: "again" })).toEqual({ status: "committed", version: 2 });
  });
});

test("a second writer on the same store cannot overwrite a version", async () => {
  const [one, two] = [start(), start()];
  const id = await created(one);
  expect(await two.create(id, new Annotation(), author)).toBeUndefined();
  await two.use(id, async (stale) => {
    await one.use(id, (log) => send(log, addTree(1)));
    await expect(send(stale, addTree(2))).rejects.toThrow("Another process");
  });
});

test("leases never overlap, also across a restart, and only the newest can be handed back", async () => {
  const history = start();
  const id = await created(history);
  await history.use(id, async (log) => {
    await send(log, addTree(40));
    const [a, b] = [await log.lease("tree", 10), await log.lease("tree", 10)];
    expect([a.first, b.first]).toEqual([41, 51]);
    await log.release([a, { ...b, first: 53 }]);
  });
  expect(await start().use(id, (log) => log.lease("tree", 5))).toEqual({ kind: "tree", first: 53, end: 58 });
});
