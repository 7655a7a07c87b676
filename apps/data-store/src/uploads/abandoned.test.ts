import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { removeAbandoned } from "./abandoned";

test("an upload is deleted a week after its last byte, however long ago it began", async () => {
  const folder = scratchFolder();
  for (const [name, days] of Object.entries({ idle: 8, "idle.json": 9, slow: 6, "slow.json": 30, "lone.json": 8 })) {
    const time = Date.now() / 1000 - days * 86_400;
    writeFileSync(join(folder, name), "");
    utimesSync(join(folder, name), time, time);
  }
  await removeAbandoned(folder);
  expect(readdirSync(folder).sort()).toEqual(["slow", "slow.json"]);
});
