import type { ReportMessage } from "../messages";
import { asError } from "../queue";
import { type Broker, type LeaseHandler, PermanentError, type RemoteTask, type ServeOptions } from "../remote";
import { bodyOf, ifQueueExists, MAX_BATCH, MAX_BYTES, QueueFamily } from "./client";
import { serveMessages } from "./serve";

interface Batch {
  readonly route: string;
  readonly bodies: string[];
  bytes: number;
}

function batchesOf(tasks: readonly RemoteTask[]): Batch[] {
  const batches: Batch[] = [];
  for (const task of tasks) {
    const body = bodyOf(task);
    if (body.length > MAX_BYTES) {
      throw new PermanentError(
        `The arguments of ${task.operation} take ${body.length} bytes, and SQS carries ${MAX_BYTES}`,
      );
    }
    const last = batches.at(-1);
    if (last?.route === task.route && last.bodies.length < MAX_BATCH && last.bytes + body.length <= MAX_BYTES) {
      last.bodies.push(body);
      last.bytes += body.length;
    } else batches.push({ route: task.route, bodies: [body], bytes: body.length });
  }
  return batches;
}

/** SQS cannot take a message back, so a run is alive while its queue of reports exists, and workers check that. */
export class SqsBroker implements Broker {
  private constructor(private readonly queues: QueueFamily) {}

  static async connect(url: string): Promise<SqsBroker> {
    const queues = await QueueFamily.open(url).catch((cause: unknown) => {
      throw new Error(`The SQS queue ${url} cannot be used: ${asError(cause).message}`, { cause });
    });
    return new SqsBroker(queues);
  }

  beginRun(runId: string): Promise<void> {
    return this.queues.create(this.queues.reportsUrl(runId));
  }

  async send(tasks: readonly RemoteTask[]): Promise<void> {
    for (const { route, bodies } of batchesOf(tasks)) {
      const { Failed: [failed] = [] } = await this.queues.sqs.sendMessageBatch({
        QueueUrl: await this.queues.tasksUrl(route),
        Entries: bodies.map((body, index) => ({ Id: `${index}`, MessageBody: body })),
      });
      if (failed) throw new (failed.SenderFault ? PermanentError : Error)(`SQS refused a task: ${failed.Message}`);
    }
  }

  async receive(runId: string, take: (reports: ReportMessage[]) => Promise<void>): Promise<number> {
    const url = this.queues.reportsUrl(runId);
    const messages = (await ifQueueExists(this.queues.receive(url, MAX_BATCH, 1))) ?? [];
    if (messages.length === 0) return 0;
    await take(messages.map(({ Body = "" }) => JSON.parse(Body) as ReportMessage));
    const entries = messages.map(({ ReceiptHandle }, index) => ({ Id: `${index}`, ReceiptHandle }));
    await this.queues.sqs.deleteMessageBatch({ QueueUrl: url, Entries: entries });
    return messages.length;
  }

  async endRun(runId: string): Promise<void> {
    await ifQueueExists(this.queues.sqs.deleteQueue({ QueueUrl: this.queues.reportsUrl(runId) }));
  }

  serve(handle: LeaseHandler, options: ServeOptions): Promise<void> {
    return serveMessages(this.queues, handle, options);
  }

  async close(): Promise<void> {
    this.queues.sqs.destroy();
  }
}
