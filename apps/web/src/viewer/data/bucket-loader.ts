import type { LoadBuckets } from "@lamella/viewer";
import type { BucketAnswer, BucketJob } from "./bucket-worker";
import type { DatasetAccess } from "./dataset-access";
import { channelOf } from "./store-request";

const MAX_WORKERS = 4;

/** `broken` is aborted if the worker's script cannot run. */
function startWorker(): { worker: Worker; broken: AbortSignal } {
  const worker = new Worker(new URL("./bucket-worker.ts", import.meta.url), { type: "module" });
  const breaking = new AbortController();
  worker.onerror = () => breaking.abort(new Error("A part of the page did not load. Reload the page"));
  return { worker, broken: breaking.signal };
}

/** Fetches and decodes buckets in workers, which end when `lifetime` does. */
export function createBucketLoader(access: DatasetAccess, lifetime: AbortSignal): LoadBuckets {
  const count = Math.min(MAX_WORKERS, Math.ceil(navigator.hardwareConcurrency / 2));
  const workers = Array.from({ length: count }, startWorker);
  lifetime.addEventListener("abort", () => {
    for (const { worker } of workers) worker.terminate();
  });
  let turn = 0;

  return async (source, buckets, signal) => {
    const axes = source.additionalAxes ?? [];
    // Another layer may reach further along an axis than this one.
    if (axes.some(({ value, bounds }) => value < bounds[0] || value >= bounds[1])) return buckets.map(() => ({}));
    const at = Object.fromEntries(axes.map(({ name, value }) => [name, value]));
    const job: BucketJob = {
      url: new URL(`${source.url}/buckets`, location.href).href,
      grant: await access.grant(),
      request: { channel: channelOf(source), at, buckets },
    };
    signal.throwIfAborted();
    const { worker, broken } = workers[turn++ % workers.length];
    broken.throwIfAborted();
    const { port1, port2 } = new MessageChannel();
    const answered = new AbortController();
    const answer = await new Promise<BucketAnswer>((resolve, reject) => {
      port1.onmessage = (event) => resolve(event.data);
      broken.addEventListener("abort", () => reject(broken.reason), { signal: answered.signal });
      signal.addEventListener("abort", () => port1.postMessage("cancel"));
      worker.postMessage(job, [port2]);
    });
    answered.abort();
    port1.close();
    if ("buckets" in answer) return answer.buckets;
    if (answer.status === 401) access.forgetGrant();
    throw new Error(answer.failure);
  };
}
