import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, startNode, userProject } from "./testing/project";

/** The examples of the manual start with their file's name. What one prints follows it as a block of text. */
const EXAMPLE = /```js\n(\/\/ (\S+)\n[^`]*)```\n(?:\n```text\n([^`]*)```)?/g;

describe.each(["docs/dataset-api.md", "docs/flows.md", "docs/layers.md"])("%s", (page) => {
  const manual = readFileSync(join(ROOT, page), "utf8");
  const examples = Array.from(manual.matchAll(EXAMPLE), ([, code, name, output]) => ({ code, name, output }));

  test("every example is found", () => {
    expect(examples).toHaveLength(manual.split("```js\n").length - 1);
  });

  test.each(examples.filter(({ output }) => output))("$name prints what the page says", async ({ name, output }) => {
    const folder = userProject(Object.fromEntries(examples.map((example) => [example.name, example.code])));
    expect(await startNode([name], folder).ended).toEqual({ code: 0, stdout: output, stderr: "" });
  });
});

/** The lines of a user's TypeScript that do not type-check. */
async function linesWithErrors(source) {
  const compilerOptions = { strict: true, module: "nodenext", target: "es2022", noEmit: true, types: [] };
  const folder = userProject({ "tsconfig.json": JSON.stringify({ compilerOptions }), "user.ts": source });
  const { stdout } = await startNode([join(ROOT, "node_modules/typescript/bin/tsc"), "--pretty", "false"], folder)
    .ended;
  return stdout.match(/^\S+\(\d+/gm)?.map((place) => Number(place.replace("user.ts(", "")));
}

test("the declarations of lamella/flows type a user's arguments and results", async () => {
  const source = `import { Dependency, execute, flowSchema, flowSchemaCls, PostgresQueue, taskableOperation, taskableOperationCls } from "lamella/flows";
      const measure = taskableOperation(async (text: string) => text.length);
      const Repeat = taskableOperationCls(class { constructor(readonly times: number) {} call(text: string) { return text.repeat(this.times); } });
      const flow = flowSchema(function* (text: string) { const task = measure.makeTask(text); yield [task, new Dependency(task)]; });
      const Steps = flowSchemaCls(class { async *flow(text: string) { yield flow(text); } });
      await execute([new Steps().makeFlow("a"), new Repeat(2).makeTask("a")], { queue: new PostgresQueue("") });
      export const right: [number, string] = [measure.makeTask("a").outcome.returnValue, new Repeat(2).makeTask("a").outcome.returnValue];
      measure.makeTask(1);
      export const wrong: string = measure.makeTask("a").outcome.returnValue;
      new Repeat(2).makeTask(1);
      new Steps().makeFlow(1);`;
  expect(await linesWithErrors(source)).toEqual([8, 9, 10, 11]);
});

test("the declarations of lamella/layers type indices, and a set's members", async () => {
  const source = `import { buildCvLayer, buildLayerSet } from "lamella/layers";
      const set = buildLayerSet({ image: await buildCvLayer("volume") });
      export const { image } = await set.read([[4, 4, 40], [0, 1], [0, 1], [0, 1]]);
      export const { mask } = await set.read([[0, 1], [0, 1], [0, 1]]);
      await set.read([[0, 1], [0, 1]]);`;
  expect(await linesWithErrors(source)).toEqual([4, 5]);
});

test("the declarations of lamella/dataset tell a segmentation from an image, and what may be assigned", async () => {
  const source = `import { Dataset } from "lamella/dataset";
      const dataset = await Dataset.open("cortex");
      const cells = await dataset.addLayer("cells", { category: "segmentation", dtypePerChannel: "uint64" });
      export const id: bigint = await cells.refreshLargestSegmentId({ jobs: 2 });
      cells.name = "neurons";
      cells.category = "color";
      dataset.getLayer("em").refreshLargestSegmentId();
      await cells.downsample({ interpolationMode: "cubic" });`;
  expect(await linesWithErrors(source)).toEqual([6, 7, 8]);
});
