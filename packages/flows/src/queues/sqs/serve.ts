import type { Message } from "@aws-sdk/client-sqs";
import { failureMessage } from "../messages";
import { type LeaseHandler, pause, type RemoteTask, type ServeOptions } from "../remote";
import { bodyOf, ifQueueExists, MAX_BYTES, type QueueFamily } from "./client";

/** A poll is never cut short, since a message on its way would stay hidden. So this is also how long stopping takes. */
const POLL_SEC = 1;

function parseTask({ Body = "", MessageId }: Message): RemoteTask {
  try {
    const task = JSON.parse(Body) as RemoteTask;
    if (typeof task.runId === "string" && typeof task.taskId === "string") return task;
  } catch {
    // Reported below, like any other message that is no task.
  }
  throw new Error(`The message ${MessageId} is not a Lamella task, and is left in the queue`);
}

async function handleMessage(queues: QueueFamily, url: string, message: Message, handle: LeaseHandler): Promise<void> {
  const { sqs } = queues;
  const task = parseTask(message);
  const receipt = { QueueUrl: url, ReceiptHandle: message.ReceiptHandle };
  const reportsUrl = queues.reportsUrl(task.runId);
  const hideFor = async (seconds: number): Promise<boolean> => {
    if (!(await queues.exists(reportsUrl))) return false;
    await sqs.changeMessageVisibility({ ...receipt, VisibilityTimeout: Math.ceil(seconds) });
    return true;
  };
  const renew = (): Promise<boolean> => hideFor(task.leaseSec);
  const deliveries = Number(message.Attributes?.ApproximateReceiveCount ?? 1);
  const report = (await renew()) ? await handle({ task, deliveries, renew }) : undefined;
  if (report) {
    let body = bodyOf(report);
    if (body.length > MAX_BYTES) {
      const problem = `its result takes ${body.length} bytes, and SQS carries ${MAX_BYTES}`;
      body = bodyOf(failureMessage(task.taskId, new Error(problem), true));
    }
    await ifQueueExists(sqs.sendMessage({ QueueUrl: reportsUrl, MessageBody: body }));
  } else if (await hideFor(0)) return;
  await sqs.deleteMessage(receipt);
}

export async function serveMessages(queues: QueueFamily, handle: LeaseHandler, options: ServeOptions): Promise<void> {
  const { routes, concurrency, signal, warn } = options;
  const urls = await Promise.all(routes.map((route) => queues.tasksUrl(route)));
  const running = new Set<Promise<unknown>>();
  let emptyPolls = 0;
  for (let turn = 0; !signal.aborted; turn++) {
    const url = urls[turn % urls.length];
    // With several queues, waiting on an empty one would hold up the others.
    const waitSec = urls.length === 1 || emptyPolls > urls.length ? POLL_SEC : 0;
    const messages = await queues.receive(url, concurrency - running.size, waitSec).catch(async (error: unknown) => {
      warn(error);
      await pause(1000, signal);
      return [];
    });
    emptyPolls = messages.length > 0 ? 0 : emptyPolls + 1;
    for (const message of messages) {
      const handling: Promise<unknown> = handleMessage(queues, url, message, handle)
        .catch(warn)
        .then(() => running.delete(handling));
      running.add(handling);
    }
    while (running.size >= concurrency) await Promise.race(running);
  }
  await Promise.all(running);
}
