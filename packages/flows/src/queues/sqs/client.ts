import { type Message, SQS } from "@aws-sdk/client-sqs";
import { PermanentError } from "../remote";

/** The limit for a message, and for a batch of them, that every SQS-compatible service allows. */
export const MAX_BYTES = 256 * 1024;
export const MAX_BATCH = 10;
const RETENTION_SEC = 14 * 24 * 3600;
const FIRST_LEASE_SEC = 30;

/** JSON in ASCII, since SQS refuses some characters. Its length is its size. */
export const bodyOf = (value: unknown): string =>
  JSON.stringify(value).replace(/[\u007f-\uffff]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Undefined if the queue does not exist. */
export const ifQueueExists = <T>(request: Promise<T>): Promise<T | undefined> =>
  request.catch((error: unknown) => {
    if (error instanceof Error && /QueueDoesNotExist|NonExistentQueue/.test(error.name)) return undefined;
    throw error;
  });

/** The queue that a URL names, which holds untagged tasks, and the queues made beside it for tags and for reports. */
export class QueueFamily {
  private readonly created = new Set<string>();

  private constructor(
    readonly sqs: SQS,
    private readonly url: string,
  ) {}

  /** Every request goes to the host in `url`, whatever the service itself calls its queues. */
  static async open(url: string): Promise<QueueFamily> {
    const { origin, hostname, pathname } = new URL(url);
    const [name = "", account] = pathname.split("/").filter(Boolean).reverse();
    if (name.endsWith(".fifo")) throw new Error("it is a FIFO queue, and a standard one is needed");
    const region = /^sqs[\w-]*\.([\w-]+)\.amazonaws\./.exec(hostname)?.[1] ?? process.env.AWS_REGION ?? "us-east-1";
    const sqs = new SQS({ endpoint: origin, region, useQueueUrlAsEndpoint: false, maxAttempts: 5 });
    try {
      const found = await ifQueueExists(sqs.getQueueUrl({ QueueName: name, QueueOwnerAWSAccountId: account }));
      if (!found?.QueueUrl) throw new Error("it does not exist");
      return new QueueFamily(sqs, found.QueueUrl);
    } catch (error) {
      sqs.destroy();
      throw error;
    }
  }

  reportsUrl(runId: string): string {
    return `${this.url}-run-${runId.slice(0, 16)}`;
  }

  async tasksUrl(route: string): Promise<string> {
    if (route === "") return this.url;
    const url = `${this.url}-tags-${route}`;
    if (!this.created.has(url)) await this.create(url);
    this.created.add(url);
    return url;
  }

  async create(url: string): Promise<void> {
    const name = url.slice(url.lastIndexOf("/") + 1);
    if (name.length > 80)
      throw new PermanentError(`The queue name ${name} is longer than the 80 characters SQS allows`);
    if (await this.exists(url)) return;
    await this.sqs.createQueue({ QueueName: name, Attributes: { MessageRetentionPeriod: `${RETENTION_SEC}` } });
  }

  async exists(url: string): Promise<boolean> {
    return (
      (await ifQueueExists(this.sqs.getQueueAttributes({ QueueUrl: url, AttributeNames: ["QueueArn"] }))) !== undefined
    );
  }

  async receive(url: string, most: number, waitSec: number): Promise<Message[]> {
    const { Messages = [] } = await this.sqs.receiveMessage({
      QueueUrl: url,
      MaxNumberOfMessages: Math.min(most, MAX_BATCH),
      WaitTimeSeconds: waitSec,
      VisibilityTimeout: FIRST_LEASE_SEC,
      MessageSystemAttributeNames: ["ApproximateReceiveCount"],
    });
    return Messages;
  }
}
