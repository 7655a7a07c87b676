import { parentPort, workerData } from "node:worker_threads";
import { definitionOf, registerOperation } from "../operation";
import { failureMessage, type ReportMessage, type TaskMessage } from "../queues/messages";
import { deserialize, SerializationError, serialize } from "../serialization";
import type { OperationDefinition } from "../task";

const modules = workerData.modules as readonly string[];
const operations = new Map<string, OperationDefinition>();

for (const url of modules) {
  const exported: Record<string, unknown> = await import(url);
  const found = Object.values(exported).flatMap((value) => definitionOf(value) ?? []);
  if (found.length === 0) throw new Error(`${url} exports nothing made by taskableOperation`);
  for (const operation of found) registerOperation(operations, operation);
}

async function attempt({ taskId, operation: name, args }: TaskMessage): Promise<ReportMessage> {
  const operation = operations.get(name);
  if (!operation) {
    const known = [...operations.keys()].join(", ");
    const problem = `the operation is unknown to the worker, which has ${known}. Export it from the operations module`;
    return failureMessage(taskId, new Error(problem), true);
  }
  try {
    const startedAt = performance.now();
    const value = await operation.run(deserialize(args) as unknown[]);
    return { taskId, result: serialize(value, "its result"), executionSec: (performance.now() - startedAt) / 1000 };
  } catch (error) {
    return failureMessage(taskId, error, error instanceof SerializationError);
  }
}

parentPort?.on("message", async (message: TaskMessage) => parentPort?.postMessage(await attempt(message)));
parentPort?.postMessage("ready");
