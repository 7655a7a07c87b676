import { type Broker, RemoteQueue, type RemoteQueueOptions } from "./remote";

// The client libraries are large, so each is loaded when its queue is first used.

/** Tasks in a PostgreSQL database, in a schema of their own, delivered by graphile-worker. */
export class PostgresQueue extends RemoteQueue {
  constructor(
    private readonly url: string,
    options?: RemoteQueueOptions,
  ) {
    super(options);
  }

  /** @internal */
  async connect(): Promise<Broker> {
    return (await import("./postgres/broker")).PostgresBroker.connect(this.url);
  }
}

/** Tasks in an existing Amazon SQS standard queue. Credentials come from the AWS SDK's usual places. */
export class SqsQueue extends RemoteQueue {
  constructor(
    private readonly url: string,
    options?: RemoteQueueOptions,
  ) {
    super(options);
  }

  /** @internal */
  async connect(): Promise<Broker> {
    return (await import("./sqs/broker")).SqsBroker.connect(this.url);
  }
}

/** `postgres://…`, or the `https://…` URL of an SQS queue. */
export function queueFromUrl(url: string, options?: RemoteQueueOptions): RemoteQueue {
  if (/^postgres(ql)?:\/\//.test(url)) return new PostgresQueue(url, options);
  if (/^https?:\/\//.test(url)) return new SqsQueue(url, options);
  throw new Error("A queue's URL starts with postgres://, or for SQS with https://");
}
