// Takes one measurement of the built library, in a process of its own, and prints it as JSON.
import { once } from "node:events";
import { execute, flowSchema, PostgresQueue, runWorker, ThreadQueue } from "lamella/flows";
import { compute, noop } from "./operations.mjs";

const operations = new URL("./operations.mjs", import.meta.url);

const fanOut = flowSchema(
  function* (/** @type {typeof noop | typeof compute} */ operation, /** @type {number} */ count) {
    for (let index = 0; index < count; index++) yield operation.makeTask(index);
  },
);

/** @type {(work: () => Promise<unknown>) => Promise<number>} */
async function secondsFor(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Both queues first do this many tasks untimed, which opens their connections and starts their threads. */
const WARM_UP = 1000;

/** @type {Record<string, (count: number, concurrency: number, url: string) => Promise<number>>} */
const MEASUREMENTS = {
  inline: (count) => secondsFor(() => execute(fanOut(noop, count))),

  threads: (count, threads) =>
    secondsFor(() => execute(fanOut(compute, count), { queue: new ThreadQueue({ operations, threads }) })),

  async postgres(count, threads, url) {
    const [queue, stop] = [new PostgresQueue(url), new AbortController()];
    const worker = runWorker({ queue, operations, threads, signal: stop.signal });
    await execute(fanOut(noop, WARM_UP), { queue });
    const seconds = await secondsFor(() => execute(fanOut(noop, count), { queue }));
    stop.abort();
    await worker;
    return seconds;
  },

  /** graphile-worker with its default settings. Jobs are added in batches, as Lamella adds them. */
  async graphile(count, concurrency, connectionString) {
    const { Logger, makeWorkerUtils, run } = await import("graphile-worker");
    const options = { connectionString, logger: new Logger(() => () => {}) };
    const runner = await run({ ...options, concurrency, noHandleSignals: true, taskList: { noop() {} } });
    const utils = await makeWorkerUtils(options);
    let remaining = 0;
    const progress = new EventTarget();
    runner.events.on("job:complete", () => --remaining === 0 && progress.dispatchEvent(new Event("done")));
    const runJobs = async (/** @type {number} */ jobs) => {
      remaining = jobs;
      const done = once(progress, "done");
      for (let added = 0; added < jobs; added += 1000) {
        await utils.addJobs(Array.from({ length: 1000 }, (_, index) => ({ identifier: "noop", payload: { index } })));
      }
      await done;
    };
    await runJobs(WARM_UP);
    const seconds = await secondsFor(() => runJobs(count));
    await runner.stop();
    await utils.release();
    return seconds;
  },
};

const [name, count, concurrency, url] = process.argv.slice(2);
const seconds = await MEASUREMENTS[name](Number(count), Number(concurrency), url);
console.log(JSON.stringify({ seconds, peakMiB: process.resourceUsage().maxRSS / 1024 }));
