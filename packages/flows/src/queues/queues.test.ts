import { join } from "node:path";
import fc from "fast-check";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { QUEUE_SERVICES } from "../../../../scripts/testing/queue-services";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import {
  Dependency,
  execute,
  flowSchema,
  InlineQueue,
  queueFromUrl,
  runWorker,
  sequentialFlow,
  TaskFailure,
  ThreadQueue,
  taskableOperation,
} from "../index";
import { flowOf, flowTree, placesOf } from "../testing/flow-trees";
import * as ops from "../testing/operations";

const operations = new URL("../testing/operations.ts", import.meta.url);
const newLog = () => join(scratchFolder(), "log");
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

function startWorker(queue, options) {
  const controller = new AbortController();
  const ended = runWorker({ queue, operations, threads: 2, signal: controller.signal, ...options });
  return () => {
    controller.abort();
    return ended;
  };
}

describe.each(["inline", "threads", "PostgreSQL", "SQS"])("the %s queue", (kind) => {
  let [queue, service, stopWorker] = [];
  beforeAll(async () => {
    service = await QUEUE_SERVICES[kind]?.();
    if (service) {
      queue = queueFromUrl(service.url);
      stopWorker = startWorker(queue);
    } else queue = kind === "inline" ? new InlineQueue() : new ThreadQueue({ operations, threads: 2 });
  });
  afterAll(async () => {
    await stopWorker?.();
    await service?.remove();
  });
  const run = (target, options) => execute(target, { queue, ...options });
  const failureOf = (target, options) =>
    run(target, options).then(
      () => expect.unreachable(),
      (error) => error,
    );

  test("carries arguments and results of every kind, also for a class", async () => {
    const value = {
      id: 2n ** 64n - 1n,
      voxels: Uint16Array.of(1, 65535),
      odd: [undefined, Number.NaN, -0, null, "\0\uffff\ud800 µ"],
      map: new Map([[new Date(5), new Set([1])]]),
      $type: "bigint",
    };
    const tasks = [ops.echo.makeTask(value), new ops.Scale(6).makeTask(7)];
    await run(tasks);
    expect(tasks.map((task) => task.outcome.returnValue)).toEqual([value, 42]);
  });

  test("lets a flow build on results, and runs equal calls once", async () => {
    const log = newLog();
    const flow = flowSchema(function* () {
      const twins = [ops.record.makeTask(log, "a"), ops.record.makeTask(log, "a")];
      yield [twins, new Dependency(twins)];
      const late = ops.record.makeTask(log, "a");
      yield [late, new Dependency(late)];
      yield ops.record.makeTask(log, [...twins, late].map((task) => task.outcome.returnValue).join(""));
    });
    expect(await run(flow())).toMatchObject({ completed: 2, expected: 2 });
    expect(ops.linesOf(log)).toEqual(["a", "aaa"]);
  });

  test("starts no task before its dependencies have ended, in random trees of flows", async () => {
    const trees = fc.sample(flowTree, { seed: 3, numRuns: kind === "inline" ? 60 : 30 });
    const logs = trees.map(newLog);
    await run(
      trees.map((tree, index) => flowOf(tree, logs[index])),
      { maxInFlight: 20 },
    );
    let checked = 0;
    for (const [index, tree] of trees.entries()) {
      const [lines, places] = [ops.linesOf(logs[index]), placesOf(tree)];
      const names = [...new Set(places.map(({ name }) => name))];
      expect(lines.toSorted()).toEqual(names.flatMap((name) => [`start ${name}`, `end ${name}`]).sort());
      for (const name of names) {
        const before = lines.slice(0, lines.indexOf(`start ${name}`));
        // A task that is yielded in several places starts at the first of them to be reached.
        const own = places.filter((place) => place.name === name);
        expect(own.some(({ after }) => after.every((other) => before.includes(`end ${other}`)))).toBe(true);
        checked += own[0].after.length;
      }
    }
    expect(checked).toBeGreaterThan(30);
  });

  test("retries a task, and reports one that keeps failing with its name, arguments and stack", async () => {
    const lucky = ops.flaky.makeTask(newLog(), 2);
    await run(lucky);
    expect(lucky.outcome.returnValue).toBe("at last");
    const log = newLog();
    const error = await failureOf(ops.flaky.makeTask(log, 99));
    expect(error).toBeInstanceOf(TaskFailure);
    expect(error.message).toBe(`flaky('${log}', 99) failed 3 times: not yet`);
    expect(error.stack).toMatch(/RangeError: not yet\n.*testing\/operations\.ts/);
    expect(ops.linesOf(log)).toHaveLength(3);
  });

  test("resumes with results restored, and runs a failed task again", async () => {
    const [log, attempts, checkpoint] = [newLog(), newLog(), newLog()];
    const stages = () => [
      ops.record.makeTask(log, "first"),
      ops.flaky.makeTask(attempts, 3),
      ops.record.makeTask(log, "last"),
    ];
    await failureOf(sequentialFlow(stages()), { checkpoint });
    const tasks = stages();
    expect(await run(sequentialFlow(tasks), { checkpoint })).toMatchObject({ completed: 3, restored: 1 });
    expect(tasks.map((task) => task.outcome.returnValue)).toEqual(["first", "at last", "last"]);
    expect(ops.linesOf(log)).toEqual(["first", "last"]);
  });

  test("fails a task that overruns its time limit", async () => {
    expect((await failureOf(ops.overrun.makeTask())).message).toContain("longer than its limit of 0.1 s");
  });

  test("is cancelled by a signal", async () => {
    const [log, controller] = [newLog(), new AbortController()];
    const cancel = () => controller.abort(new Error("enough"));
    const flow = sequentialFlow([ops.record.makeTask(log, "before"), cancel, ops.record.makeTask(log, "after")]);
    expect((await failureOf(flow, { signal: controller.signal })).message).toBe("enough");
    expect(ops.linesOf(log)).toEqual(["before"]);
  });

  if (kind === "inline") return;

  test("refuses at makeTask an argument that cannot be serialised, and names it", async () => {
    let made = false;
    const flow = flowSchema(async function* () {
      await null;
      const task = ops.record.makeTask("log", { filters: [1, () => 2] });
      made = true;
      yield task;
    });
    expect((await failureOf(flow())).message).toContain("record: arguments[1].filters[1] is a function");
    expect(made).toBe(false);
    expect((await failureOf(ops.echo.makeTask(new URL("file:///")))).message).toContain(
      "arguments[0] is an instance of URL",
    );
  });

  test("outlives an unknown operation, a bad result, a thread that exits and one that never yields", async () => {
    const unknown = taskableOperation((x) => x, { operationName: "unknown", retries: 5 });
    expect((await failureOf(unknown.makeTask(1))).message).toMatch(/^unknown\(1\) failed: the operation is unknown/);
    expect((await failureOf(ops.returnFunction.makeTask())).message).toContain("its result.call is a function");
    expect((await failureOf(ops.exit.makeTask())).message).toContain("exit code 3");
    expect((await failureOf(ops.spinWithLimit.makeTask())).message).toContain("longer than its limit");
    expect(await run(ops.echo.makeTask(1))).toMatchObject({ completed: 1 });
  });

  if (kind === "threads") return;

  test("keeps the lease of a task that blocks its thread for longer than the lease", async () => {
    const log = newLog();
    await execute(ops.block.makeTask(log, 7), { queue: queueFromUrl(service.url, { leaseSec: 4 }) });
    expect(ops.linesOf(log)).toEqual(["blocked"]);
  });

  test("frees the workers of a cancelled run, and withdraws its waiting tasks", async () => {
    const [log, controller] = [newLog(), new AbortController()];
    const tasks = [1, 2, 3, 4].map((n) => ops.block.makeTask(log, 1000 + n));
    const ended = failureOf(tasks, { queue: queueFromUrl(service.url, { leaseSec: 4 }), signal: controller.signal });
    await eventually(() => ops.linesOf(log)).toHaveLength(2);
    controller.abort();
    await ended;
    await run(ops.record.makeTask(log, "free"));
    expect(ops.linesOf(log)).toEqual(["blocked", "blocked", "free"]);
  });

  test("gives a tagged task only to a worker that serves all of its tags", async () => {
    const log = newLog();
    onTestFinished(startWorker(queue, { tags: ["gpu"], threads: 1 }));
    const ended = run([ops.onGpu.makeTask(log), ops.record.makeTask(log, "plain")]);
    await eventually(() => ops.linesOf(log)).toContain("plain");
    await run(ops.echo.makeTask("later"));
    expect(ops.linesOf(log)).toEqual(["plain"]);
    onTestFinished(startWorker(queue, { tags: ["high-mem", "gpu", "other"], threads: 1 }));
    await ended;
    expect(ops.linesOf(log)).toEqual(["plain", "gpu"]);
  });

  if (kind === "PostgreSQL") {
    test("goes on after losing its connections", async () => {
      async function disconnectAll() {
        const client = new pg.Client(service.url);
        await client.connect();
        await client.query(`select pg_terminate_backend(pid) from pg_stat_activity
          where backend_type = 'client backend' and pid <> pg_backend_pid()`);
        await client.end();
      }
      const flow = sequentialFlow([ops.echo.makeTask(1), disconnectAll, ops.echo.makeTask(2)]);
      expect(await run(flow)).toMatchObject({ completed: 2 });
    });
  }

  test("says so at once if it cannot be reached", async () => {
    const error = await failureOf(ops.echo.makeTask(1), { queue: queueFromUrl(`${service.url}-missing`) });
    expect(error.message).toMatch(/cannot be used: .*does not exist/);
  });
});
