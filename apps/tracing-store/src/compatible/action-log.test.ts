import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Annotation, makeTree } from "@lamella/annotation";
import { openLmdbFossil } from "@lamella/fossil";
import { History } from "@lamella/history";
import { expect, onTestFinished, test } from "vitest";
import { person } from "../testing/running-store";
import { readActionLog } from "./action-log";

test("a log beyond the budget is refused with a range that fits, and one version always fits", async () => {
  const folder = mkdtempSync(join(tmpdir(), "lamella-log-"));
  const fossil = openLmdbFossil(folder);
  const history = new History(fossil, { onError: expect.unreachable });
  onTestFinished(async () => {
    await history.close();
    await fossil.close();
    rmSync(folder, { recursive: true });
  });
  await history.create("a", new Annotation(), person("a"));
  await history.use("a", async (log) => {
    for (const id of ["1", "2", "3"]) {
      const actions = [{ type: "addTree", tree: makeTree(Number(id), { name: "é".repeat(2000) }) }];
      await log.commit({ id, author: person("a"), prepare: () => ({ id, kind: "edit", actions }) });
    }
    await expect(readActionLog(log, 0, 3, 10_000)).rejects.toMatchObject({
      statusCode: 400,
      message: expect.stringContaining("newestVersion=2"),
    });
    expect(await readActionLog(log, 0, 2, 10_000)).toMatchObject([{ version: 2 }, { version: 1 }]);
    expect(await readActionLog(log, 3, 3, 10)).toMatchObject([{ version: 3 }]);
  });
});
