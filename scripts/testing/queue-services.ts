import { buildApp } from "fauxqs";
import { type ScratchDatabase, startScratchDatabase } from "./scratch-database";

/** An empty queue on a stand-in for SQS. Points this process, and those it starts, at made-up credentials. */
async function startScratchSqs(): Promise<ScratchDatabase> {
  Object.assign(process.env, {
    AWS_ACCESS_KEY_ID: "test",
    AWS_SECRET_ACCESS_KEY: "test",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  });
  delete process.env.AWS_PROFILE;
  const app = buildApp({ logger: false });
  const origin = await app.listen({ host: "127.0.0.1", port: 0 });
  const response = await fetch(origin, {
    method: "POST",
    headers: { "content-type": "application/x-amz-json-1.0", "x-amz-target": "AmazonSQS.CreateQueue" },
    body: JSON.stringify({ QueueName: "tasks" }),
  });
  const { QueueUrl } = await response.json();
  return {
    url: origin + new URL(QueueUrl).pathname,
    async remove() {
      app.server.closeAllConnections();
      await app.close();
    },
  };
}

/** How to start each service that a remote queue can use. */
export const QUEUE_SERVICES = { PostgreSQL: startScratchDatabase, SQS: startScratchSqs };
