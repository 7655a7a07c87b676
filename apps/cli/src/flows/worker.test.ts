import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { QUEUE_SERVICES } from "../../../../scripts/testing/queue-services";
import { LAMELLA, startNode, userProject } from "./testing/project";

const FILES = {
  "operations.js": `
    import { appendFileSync, existsSync } from "node:fs";
    import { setTimeout } from "node:timers/promises";
    import { taskableOperation } from "lamella/flows";
    export const square = taskableOperation(async function square(n) {
      appendFileSync("started", n + "\\n");
      while (n > 4 && !existsSync("gate")) await setTimeout(20);
      return n * n;
    });`,
  "manager.js": `
    import { Dependency, execute, flowSchema, queueFromUrl } from "lamella/flows";
    import { square } from "./operations.js";
    const flow = flowSchema(function* () {
      const stages = [[1, 2, 3, 4], [5, 6, 7, 8]].map((numbers) => numbers.map((n) => square.makeTask(n)));
      for (const stage of stages) yield [stage, new Dependency()];
      console.log(stages.flat().reduce((sum, task) => sum + task.outcome.returnValue, 0));
    });
    await execute(flow(), { queue: queueFromUrl(process.argv[2], { leaseSec: 4 }), checkpoint: "checkpoint" });`,
};

const SUM_OF_SQUARES = { code: 0, stdout: "204\n" };

describe.each(Object.keys(QUEUE_SERVICES))("with %s", (kind) => {
  let service = {};
  beforeAll(async () => {
    service = await QUEUE_SERVICES[kind]();
  });
  afterAll(() => service.remove());

  /** The first stage has finished, and both of the worker's threads are inside tasks of the second. */
  async function halfwayThrough() {
    const folder = userProject(FILES);
    const log = join(folder, "started");
    const started = () => (existsSync(log) ? readFileSync(log, "utf8").trim().split("\n") : []);
    const run = {
      started,
      untilStarted: (count) => expect.poll(started, { timeout: 90_000 }).toHaveLength(count),
      timesStarted: (numbers) => numbers.map((n) => started().filter((line) => line === `${n}`).length),
      openGate: () => writeFileSync(join(folder, "gate"), ""),
      startManager: () => startNode(["manager.js", service.url], folder),
      startWorker: () =>
        startNode([LAMELLA, "worker", "--queue", service.url, "--operations", "operations.js", "--jobs", "2"], folder),
    };
    const [manager, worker] = [run.startManager(), run.startWorker()];
    await run.untilStarted(6);
    return { ...run, manager, worker, midTask: started().slice(4) };
  }

  test.each([
    ["SIGKILL", null],
    ["SIGTERM", 0],
  ])("after %s of a worker mid-task, another repeats those tasks and no finished one", async (signal, code) => {
    const run = await halfwayThrough();
    expect(await run.worker.kill(signal)).toMatchObject({ code });
    run.openGate();
    run.startWorker();
    expect(await run.manager.ended).toMatchObject(SUM_OF_SQUARES);
    expect(run.timesStarted([1, 2, 3, 4, ...run.midTask])).toEqual([1, 1, 1, 1, 2, 2]);
  });

  test("a manager that was killed resumes, also with what finished while it was gone", async () => {
    const run = await halfwayThrough();
    await run.manager.kill();
    run.openGate();
    await run.untilStarted(8);
    expect(await run.startManager().ended).toMatchObject(SUM_OF_SQUARES);
    // A thread takes its next task only after it has reported the last, so one of these is sure to have reported.
    expect(run.timesStarted(run.midTask)).toContain(1);
    expect(run.timesStarted([1, 2, 3, 4])).toEqual([1, 1, 1, 1]);
  });
});

test.each([
  ["redis", [], "A queue's URL starts with postgres://"],
  ["postgres", ["--operations", "absent.js"], "absent.js does not exist"],
  ["postgres", ["--operations", "plain.js"], "plain.js exports nothing made by taskableOperation"],
  ["postgres", ["--tags", "a_b"], '"a_b" cannot be a tag'],
  ["postgres", [], "The PostgreSQL queue cannot be used"],
])("a worker for %s with %j fails with one line", async (scheme, args, message) => {
  const hangsUp = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  onTestFinished(() => void hangsUp.close());
  await once(hangsUp, "listening");
  const command = [LAMELLA, "worker", "--queue", `${scheme}://127.0.0.1:${hangsUp.address().port}/x`, ...args];
  const { code, stderr } = await startNode(command, userProject({ "plain.js": "export const x = 1;" })).ended;
  expect(code).toBe(1);
  expect(stderr.trimEnd().split("\n")).toEqual([expect.stringContaining(message)]);
});
