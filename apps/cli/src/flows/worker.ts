import { existsSync } from "node:fs";
import { DATASET_OPERATIONS } from "@lamella/dataset/node";
import { queueFromUrl, runWorker } from "@lamella/flows";
import { interruption } from "./interruption";

export interface WorkerFlags {
  readonly queue: string;
  readonly operations?: readonly string[];
  readonly tags?: readonly string[];
  readonly jobs?: number;
}

export async function serveQueue({ queue, operations = [], tags, jobs }: WorkerFlags): Promise<void> {
  const missing = operations.find((module) => !module.startsWith("file:") && !existsSync(module));
  if (missing) throw new Error(`The operations module ${missing} does not exist.`);
  await runWorker({
    queue: queueFromUrl(queue),
    operations: [DATASET_OPERATIONS, ...operations],
    tags,
    threads: jobs,
    signal: interruption("Stopped."),
    onReady: () => console.error("The worker is waiting for tasks."),
  });
}
