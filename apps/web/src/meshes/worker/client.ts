import type { JOBS } from "./jobs";

type Jobs = typeof JOBS;

export type RunJob = <Name extends keyof Jobs>(
  name: Name,
  ...parameters: Parameters<Jobs[Name]>
) => Promise<Awaited<ReturnType<Jobs[Name]>>>;

/** Runs jobs in a worker, which starts with the first of them and ends when `lifetime` does. */
export function meshWorker(lifetime: AbortSignal): RunJob {
  const breaking = new AbortController();
  const ended = AbortSignal.any([lifetime, breaking.signal]);
  let worker: Worker | undefined;
  ended.addEventListener("abort", () => worker?.terminate());

  return (name, ...parameters) =>
    new Promise((resolve, reject) => {
      ended.throwIfAborted();
      worker ??= new Worker(new URL("./mesh-worker.ts", import.meta.url), { type: "module" });
      worker.onerror = () => breaking.abort(new Error("A part of the page did not load. Reload the page"));
      const [{ port1, port2 }, answered] = [new MessageChannel(), new AbortController()];
      ended.addEventListener("abort", () => reject(ended.reason), { signal: answered.signal });
      port1.onmessage = ({ data }) => {
        answered.abort();
        port1.close();
        if ("failure" in data) reject(new Error(data.failure));
        else resolve(data.result);
      };
      worker.postMessage([name, ...parameters], [port2]);
    });
}
