import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startScratchDatabase } from "../../../scripts/testing/scratch-database";
import { applyMigrations } from "./migrations";

test("a migration is applied once, whole or not at all, and never by an older Lamella", async () => {
  const { url, remove } = await startScratchDatabase();
  const folder = mkdtempSync(join(tmpdir(), "lamella-migrations-"));
  onTestFinished(() => remove().finally(() => rmSync(folder, { recursive: true })));
  const write = (name, sql) => {
    mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(join(folder, name, "migration.sql"), sql);
  };

  write("1_first", "CREATE TABLE a (id int)");
  expect((await Promise.all([applyMigrations(url, folder), applyMigrations(url, folder)])).flat()).toEqual(["1_first"]);

  write("2_second", "CREATE TABLE b (id int); SELECT nonsense");
  await expect(applyMigrations(url, folder)).rejects.toThrow("2_second failed and was undone");
  write("2_second", "CREATE TABLE b (id int)");
  expect(await applyMigrations(url, folder)).toEqual(["2_second"]);

  rmSync(join(folder, "2_second"), { recursive: true });
  await expect(applyMigrations(url, folder)).rejects.toThrow("belongs to a newer Lamella");
});
