import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Annotation, applyActions, randomUuid } from "@lamella/annotation";
import {
  denseVoxels,
  paintBox,
  randomBox,
  SMALL_LAYER,
  seededRandom,
  smallVolumeLayer,
} from "@lamella/annotation/testing";
import { openLmdbFossil } from "@lamella/fossil";
import { afterAll, expect, test } from "vitest";
import { History } from ".";
import { Lineage } from "./lineage";

const folder = mkdtempSync(join(tmpdir(), "lamella-voxels-"));
const fossil = openLmdbFossil(folder);
afterAll(async () => {
  await fossil.close();
  rmSync(folder, { recursive: true });
});

const person = (letter) => ({ id: letter.repeat(24), name: letter });
const start = (store = fossil) => new History(store, { onError: (error) => expect.fail(String(error)) });

function send(log, content, author = person("a")) {
  const id = randomUuid();
  const transaction =
    typeof content === "number" ? { id, kind: "restore", version: content } : { id, kind: "edit", actions: content };
  return log.commit({ id, author, prepare: () => transaction });
}

async function created(history, actions = []) {
  const [id, annotation] = [randomUuid(), new Annotation()];
  applyActions(annotation, [{ type: "addVolumeLayer", layer: smallVolumeLayer(annotation, { id: "v" }) }, ...actions]);
  await history.create(id, annotation, person("a"));
  return id;
}

const row = (x, length) => ({ topLeft: [x, 0, 0], size: [length, 1, 1] });
const firstRow = async (log, version = log.version) => [
  ...(await denseVoxels(await log.read(version), "v")).subarray(0, 12),
];

/** The rule for coarser mags, written out on plain arrays. */
function coarser(dense, [width, height, depth], [fx, fy, fz]) {
  const result = [];
  for (let z = 0; z < depth; z += fz)
    for (let y = 0; y < height; y += fy)
      for (let x = 0; x < width; x += fx) {
        const below = [];
        for (let at = 0; at < fx * fy * fz; at++)
          below.push(
            dense[x + (at % fx) + width * (y + (Math.floor(at / fx) % fy) + height * (z + Math.floor(at / fx / fy)))],
          );
        const count = (id) => below.filter((other) => other === id).length;
        const segments = below.filter((id) => id > 0);
        result.push(
          segments.length > 0
            ? segments.reduce((best, id) => (count(id) > count(best) ? id : best))
            : Math.max(...below),
        );
      }
  return Int32Array.from(result);
}

test.each([1, 2])(
  "after paint, restores, duplicates and restarts, every version agrees with an array at every mag (seed %i)",
  async (seed) => {
    const random = seededRandom(seed);
    let history = start();
    let id = await created(history);
    const versions = [new Int32Array(128 * 96 * 64).fill(-1)];
    while (versions.length < 24) {
      const burst = Array.from({ length: 1 + random(4) }, () => {
        if (random(5) === 0) {
          const target = random(versions.length);
          versions.push(versions[target]);
          return target;
        }
        const [{ topLeft, size }, label, onlyEmpty, dense] = [
          randomBox(random),
          random(4),
          random(3) === 0,
          versions.at(-1).slice(),
        ];
        for (let z = 0; z < size[2]; z++)
          for (let y = 0; y < size[1]; y++)
            for (let x = 0; x < size[0]; x++) {
              const at = topLeft[0] + x + 128 * (topLeft[1] + y + 96 * (topLeft[2] + z));
              if (!(onlyEmpty && dense[at] > 0) && (label > 0 || dense[at] > 0)) dense[at] = label;
            }
        versions.push(dense);
        return [paintBox("v", { topLeft, size }, BigInt(label), onlyEmpty ? { onlyOver: "0" } : {})];
      });
      await history.use(id, (log) => Promise.all(burst.map((content) => send(log, content))));
      if (random(3) === 0) {
        const [copyId, version] = [randomUuid(), versions.length - 1 - random(2)];
        await history.use(id, async (log) => {
          await history.duplicate(log, copyId, { version });
          await send(log, [paintBox("v", SMALL_LAYER.boundingBox, 9n)]);
        });
        [id, versions.length] = [copyId, version + 1];
      }
      if (random(3) > 0) continue;
      await history.close();
      history = start();
    }
    await history.use(id, async (log) => {
      expect((await log.notes({ newest: 99 })).map((note) => note.version)).toEqual([...versions.keys()].reverse());
      for (const [version, finest] of versions.entries()) {
        const annotation = await log.read(version);
        const middle = coarser(finest, [128, 96, 64], [2, 2, 1]);
        for (const [level, expected] of [finest, middle, coarser(middle, [64, 48, 64], [2, 2, 2])].entries()) {
          const stored = await denseVoxels(annotation, "v", level);
          expect(
            stored.findIndex((label, at) => label !== expected[at]),
            `version ${version}, level ${level}`,
          ).toBe(-1);
        }
        const holding = new Set();
        for (let at = finest.indexOf(2); at >= 0; at = finest.indexOf(2, at + 1))
          holding.add(`v/0//${[at % 128, (at >> 7) % 96, Math.floor(at / 128 / 96)].map((index) => index >> 5)}`);
        expect(await annotation.buckets.list("v", 2n)).toEqual([...holding].sort());
      }
    });
  },
);

test("a restore and a duplicate write no voxel, and neither side sees the other's later work", async () => {
  const written = [];
  const history = start(
    Object.assign(Object.create(null), {
      ...Object.fromEntries(["get", "versions", "scan"].map((name) => [name, fossil[name].bind(fossil)])),
      write: (batch) => written.push(...batch.puts) && fossil.write(batch),
    }),
  );
  const [id, copyId] = [await created(history, [paintBox("v", row(0, 2), 1n)]), randomUuid()];
  await history.use(id, async (log) => {
    await send(log, [paintBox("v", row(1, 2), 2n)]);
    await log.nameVersion(1, "Checked");
    written.length = 0;
    await send(log, 0);
    await history.duplicate(log, copyId, { version: 1 });
    await log.settle();
    expect(written.filter(({ key }) => /\/(voxels|piece)\//.test(key))).toEqual([]);
    expect(await history.duplicate(log, copyId)).toBe(false);
    await history.use(copyId, async (copy) => {
      await Promise.all([send(copy, [paintBox("v", row(3, 1), 3n)]), send(log, [paintBox("v", row(4, 1), 4n)])]);
      expect((await firstRow(copy)).slice(0, 5)).toEqual([1, 2, 2, 3, -1]);
      expect((await firstRow(log)).slice(0, 5)).toEqual([1, 1, -1, -1, 4]);
      expect(await copy.names()).toEqual([{ version: 1, name: "Checked" }]);
    });
  });
});

test("a duplicate without history starts at its version, and cannot go before it", async () => {
  const history = start();
  const [id, copyId] = [await created(history), randomUuid()];
  await history.use(id, async (log) => {
    await send(log, [paintBox("v", row(0, 1), 1n)]);
    await history.duplicate(log, copyId, { keepHistory: false });
  });
  await history.use(copyId, async (copy) => {
    await send(copy, [paintBox("v", row(0, 1), 2n)]);
    expect(await send(copy, 0)).toEqual({
      status: "refused",
      reason: "Version 0 cannot be reached: the history starts at 1",
    });
    await expect(copy.read(0)).rejects.toThrow("starts at 1");
    await send(copy, copy.earliestVersion);
    expect([(await firstRow(copy))[0], (await copy.notes({ newest: 9 })).length]).toEqual([1, 3]);
  });
});

test("a long chain of duplicates is flattened, and reads as before", async () => {
  const history = start();
  let id = await created(history);
  for (let step = 0; step < 12; step++) {
    const copyId = randomUuid();
    await history.use(id, async (log) => {
      await send(log, [paintBox("v", row(step, 1), BigInt(step + 1))]);
      await log.settle();
      await history.duplicate(log, copyId);
    });
    id = copyId;
  }
  expect((await Lineage.of(fossil, id, 12)).owners.size).toBeLessThan(8);
  await start().use(id, async (log) => {
    expect(await firstRow(log)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    expect(await firstRow(log, 2)).toEqual([1, 2, ...Array(10).fill(-1)]);
    expect(await (await log.voxels(12)).list("v", 1n)).toEqual(["v/0//0,0,0"]);
  });
});

test("segment ids are leased above all that were ever painted, and never twice", async () => {
  const history = start();
  await history.use(await created(history), async (log) => {
    await send(log, [paintBox("v", row(0, 1), 4000n)]);
    await send(log, 0);
    const [a, b] = [await log.leaseSegments("v", 10, 0n), await log.leaseSegments("v", 10, 0n)];
    expect([a.first, b.first]).toEqual(["4001", "4011"]);
  });
});

test("the overview groups versions by person, and filters by person and layer", async () => {
  const history = start();
  await history.use(await created(history), async (log) => {
    const rename = [{ type: "updateProperties", changes: { name: "x" } }];
    for (const [letter, actions] of [
      ["b", [paintBox("v", row(0, 1), 1n)]],
      ["a", rename],
      ["b", rename],
    ])
      await send(log, actions, person(letter));
    const spans = async (filter) =>
      (await log.index.overview(filter)).sittings.map(({ authorId, oldest, newest, count }) => [
        authorId[0],
        oldest,
        newest,
        count,
      ]);
    expect(await spans({})).toEqual([
      ["b", 1, 3, 2],
      ["a", 0, 2, 2],
    ]);
    await send(log, [paintBox("v", row(0, 1), 2n)]);
    expect(await spans({ layerId: "v" })).toEqual([
      ["a", 4, 4, 1],
      ["b", 1, 1, 1],
    ]);
    const notes = await log.index.notes({ newest: 9, limit: 9, authorId: person("b").id, layerId: "v" });
    expect(notes).toMatchObject([{ version: 1, text: "Painted segment 1", layers: [{ id: "v", name: "Volume" }] }]);
  });
});
