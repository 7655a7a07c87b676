import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../scripts/testing/scratch-folder";
import { digest } from "./ids";
import {
  concurrentFlow,
  Dependency,
  dryrun,
  execute,
  flowSchema,
  flowSchemaCls,
  inDryrun,
  sequentialFlow,
  taskableOperation,
} from "./index";
import { Ledger } from "./ledger";
import { deserialize, serialize } from "./serialization";
import { echo, Scale } from "./testing/operations";

function recorder() {
  const calls = [];
  return { calls, note: taskableOperation((value) => calls.push(value), { operationName: "note" }) };
}

const flowOf = (generator) => flowSchema(generator)();

test("operations stay callable, and making a task or a flow runs nothing", () => {
  const { calls, note } = recorder();
  note.makeTask(1);
  flowOf(function* () {
    calls.push("flow");
    yield [];
  });
  expect(calls).toEqual([]);
  expect([echo(5), new Scale(2).call(4)]).toEqual([5, 8]);
});

test("equal calls share an id, whatever the order of their keys, and others do not", () => {
  expect(echo.makeTask({ a: 1, b: 2 }).id).toBe(echo.makeTask({ b: 2, a: 1 }).id);
  const ids = [1, "1", 1n, [1], undefined, null, () => 1, () => 1].map((value) => echo.makeTask(value).id);
  expect(new Set([...ids, new Scale(2).makeTask(1).id, new Scale(3).makeTask(1).id]).size).toBe(10);
  // Checkpoints hold ids, so they may never change.
  expect(echo.makeTask(1).id).toBe("task-d66026a739fe12d1669b4546822d4f05");
});

test("inline tasks run in the order yielded, and yielding does not wait", async () => {
  const { calls, note } = recorder();
  const Counter = flowSchemaCls(
    class {
      *flow(from) {
        yield [note.makeTask(from), note.makeTask(from + 1)];
      }
    },
  );
  await execute(
    flowOf(function* () {
      yield note.makeTask(1);
      yield concurrentFlow([new Counter().makeFlow(2), note.makeTask(4)]);
      yield note.makeTask(5);
      calls.push("yielded");
    }),
  );
  expect(calls).toEqual(["yielded", 1, 2, 3, 4, 5]);
});

test("a flow is held back by the bound on tasks in flight, through arrays and nested flows", async () => {
  let [yielded, finished, most] = [0, 0, 0];
  const work = taskableOperation(() => {
    most = Math.max(most, yielded - finished++);
  });
  const inner = flowSchema(async function* (index) {
    yielded++;
    yield [work.makeTask(index)];
  });
  await execute(
    flowOf(function* () {
      for (let index = 0; index < 5000; index++) yield inner(index);
    }),
    { maxInFlight: 8 },
  );
  expect(finished).toBe(5000);
  expect(most).toBeLessThanOrEqual(9);
});

test("flows nest 20,000 deep", async () => {
  const nest = flowSchema(function* (depth) {
    yield depth === 0 ? echo.makeTask(0) : nest(depth - 1);
  });
  expect(await execute(nest(20_000), { doDryrunEstimation: true })).toMatchObject({ completed: 1 });
});

test("a dry run counts distinct tasks, runs none, and says when a flow needed a result", async () => {
  const { calls, note } = recorder();
  const seen = [];
  const flow = flowOf(async function* () {
    await null;
    seen.push(inDryrun());
    yield sequentialFlow([[note.makeTask(1), note.makeTask(1), note.makeTask(2)], () => calls.push("stage")]);
    const task = echo.makeTask(3);
    yield [task, new Dependency()];
    yield note.makeTask(task.outcome.returnValue);
  });
  expect(await dryrun(flow)).toEqual({ tasks: new Map(Object.entries({ note: 2, echo: 1 })), complete: false });
  expect(calls).toEqual([]);
  await execute(flow);
  expect(seen).toEqual([true, false]);
  expect(calls).toEqual([1, 2, "stage", 3]);
});

test("progress knows each operation's total from the dry run, and estimates the time left", async () => {
  let release = () => {};
  const gate = new Promise((resolve) => (release = resolve));
  const wait = taskableOperation((index) => (index === 1 ? gate : undefined), { operationName: "wait" });
  const onProgress = (progress) => progress.completed === 1 && release(progress);
  await execute(sequentialFlow([0, 1, 2].map((index) => wait.makeTask(index))), {
    doDryrunEstimation: true,
    onProgress,
  });
  const [operation] = (await gate).operations;
  expect(operation).toMatchObject({ operationName: "wait", expected: 3, completed: 1 });
  expect(operation.remainingSec).toBeGreaterThan(0);
});

test("a run that ends early lets its flows tidy up", async () => {
  let tidied = false;
  const fail = taskableOperation(() => Promise.reject("a string"));
  const flow = flowOf(function* () {
    try {
      yield [fail.makeTask(), new Dependency()];
    } finally {
      tidied = true;
    }
  });
  await expect(execute(flow)).rejects.toThrow("failed: a string");
  expect(tidied).toBe(true);
});

test("mistakes in a flow end the run with a message that names them", async () => {
  const yielding = (item) =>
    execute(
      flowOf(function* mistaken() {
        yield item;
      }),
    );
  const error = await yielding(new Dependency(echo.makeTask({ n: 1 }))).catch((thrown) => thrown);
  expect(error.message).toBe("the flow mistaken waits for echo({ n: 1 }), which it never yielded");
  expect(error.stack).toContain("execute.test.ts");
  await expect(yielding(echo(5))).rejects.toThrow("the flow mistaken yielded 5");
  await expect(yielding([recorder().note.makeTask(1), recorder().note.makeTask(1)])).rejects.toThrow(
    "Two different operations are named note",
  );
  expect(() => echo.makeTask(1).outcome).toThrow("echo(1) has no outcome yet");
  const repeat = flowSchema(function* again() {
    yield repeat();
  });
  await expect(execute(repeat())).rejects.toThrow("the flow again waits for itself");
});

test("a checkpoint that was cut off mid-line resumes, and a file that is none is left alone", async () => {
  const checkpoint = join(scratchFolder(), "checkpoint");
  await execute(echo.makeTask("µ"), { checkpoint });
  appendFileSync(checkpoint, '{"task":"ta');
  for (const restored of [1, 2]) {
    expect(await execute([echo.makeTask("µ"), echo.makeTask(2)], { checkpoint })).toMatchObject({ restored });
  }
  writeFileSync(checkpoint, "my notes");
  await expect(execute([], { checkpoint })).rejects.toThrow("is not a checkpoint");
  expect(readFileSync(checkpoint, "utf8")).toBe("my notes");
});

test("any plain value survives serialising", () => {
  const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
  const key = fc.oneof(fc.string(), fc.constantFrom("$type", "value", "__proto__"));
  const property = fc.property(fc.anything({ ...kinds, key }), (value) => {
    expect(deserialize(serialize(value, "value"))).toEqual(value);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("the ledger holds what a Map holds, also what has gone to disk", () => {
  const [ledger, model] = [new Ledger(), new Map()];
  for (let i = 0; i < 60_000; i++) {
    const [id, value] = [digest(`${i % 50_000}`), i % 20_000 === 7 ? "é".repeat(2 ** 20) : `${i}`];
    ledger.set(id, value);
    model.set(id, value);
  }
  const ids = Array.from({ length: 70_000 }, (_, i) => digest(`${i}`));
  expect(ids.filter((id) => ledger.get(id) !== model.get(id))).toEqual([]);
  ledger.close();
});
