import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { openLmdbFossil } from ".";

const root = mkdtempSync(join(tmpdir(), "lamella-fossil-"));
const fossil = openLmdbFossil(join(root, "store.d"));
afterAll(async () => {
  await fossil.close();
  rmSync(root, { recursive: true });
});

const put = (key, version, text = `${key}@${version}`) => ({ key, version, value: Buffer.from(text) });
const shown = (row) => row && Buffer.from(row.value).toString();
async function scanned(store, prefix, version?) {
  const rows = [];
  for await (const row of store.scan(prefix, version)) rows.push(shown(row));
  return rows;
}

test("gets, ranges and scans agree with a plain list, also for keys that begin alike", async () => {
  const names = ["a", "a/", "a/b", "ab", "é"];
  const version = fc.constantFrom(0, 1, 2, 255, 256, 2 ** 32, 2 ** 53 - 1);
  const rows = fc.uniqueArray(fc.tuple(fc.constantFrom(...names), version), { selector: String });
  let run = 0;
  await fc.assert(
    fc.asyncProperty(rows, version, version, async (stored, oldest, newest) => {
      const scope = `run${run++}/`;
      await fossil.write({ puts: stored.map(([name, at]) => put(scope + name, at)) });
      const model = (name, from) =>
        stored
          .filter(([other, at]) => other === name && at >= from && at <= newest)
          .sort((a, b) => b[1] - a[1])
          .map(([, at]) => `${scope}${name}@${at}`);
      for (const name of names) {
        expect(shown(await fossil.get(scope + name, newest))).toBe(model(name, 0)[0]);
        expect((await fossil.versions(scope + name, { oldest, newest })).map(shown)).toEqual(model(name, oldest));
      }
      const withPrefix = names.slice(0, 4).flatMap((name) => model(name, 0).slice(0, 1));
      expect(await scanned(fossil, `${scope}a`, newest)).toEqual(withPrefix);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("of batches racing under one condition exactly one is written, whole", async () => {
  const racers = ["x", "y", "z"];
  const results = await Promise.all(
    racers.map((name) =>
      fossil.write({
        puts: [put("race/head", 0, name), put(`race/by/${name}`, 0, name)],
        conditions: [{ key: "race/head", newest: null }],
      }),
    ),
  );
  const winners = racers.filter((_, index) => results[index]);
  expect(winners).toHaveLength(1);
  expect(await scanned(fossil, "race/")).toEqual([...winners, ...winners]);
});

test("deleting a version uncovers the one before it", async () => {
  await fossil.write({ puts: [put("gone", 1), put("gone", 2)] });
  await fossil.write({ puts: [], deletes: [{ key: "gone", version: 2 }] });
  expect(shown(await fossil.get("gone"))).toBe("gone@1");
});

test("a batch with a bad key writes nothing", async () => {
  await expect(fossil.write({ puts: [put("bad/good", 0), put("bad/\0", 0)] })).rejects.toThrow("NUL");
  expect(await scanned(fossil, "bad/")).toEqual([]);
});

test("a backup opens with what was written before it", async () => {
  await fossil.write({ puts: [put("kept", 3)] });
  await fossil.backup(join(root, "copy"));
  await fossil.write({ puts: [put("kept", 4)] });
  const copy = openLmdbFossil(join(root, "copy"));
  expect(shown(await copy.get("kept"))).toBe("kept@3");
  await copy.close();
});

test("kill -9 loses no acknowledged batch and tears none", async () => {
  const folder = join(root, "killed");
  const script = `
    const { openLmdbFossil } = await import(${JSON.stringify(new URL("./index.ts", import.meta.url).href)});
    const fossil = openLmdbFossil(${JSON.stringify(folder)});
    for (let version = 0; version < 1e6; version++) {
      await fossil.write({ puts: ["a", "b"].map((key) => ({ key, version, value: Buffer.alloc(5000) })) });
      console.log(String(version));
    }`;
  const writer = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script]);
  const ended = once(writer, "exit");
  let acknowledged = -1;
  for await (const line of createInterface(writer.stdout)) {
    acknowledged = Number(line);
    if (acknowledged === 100) writer.kill("SIGKILL");
  }
  await ended;
  const reopened = openLmdbFossil(folder);
  const [a, b] = [await reopened.get("a"), await reopened.get("b")];
  await reopened.close();
  expect(acknowledged).toBeGreaterThanOrEqual(100);
  expect(a.version).toBeGreaterThanOrEqual(acknowledged);
  expect(b.version).toBe(a.version);
});
