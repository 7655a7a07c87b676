import { setTimeout as delay } from "node:timers/promises";
import type { ServiceConfig } from "@lamella/contracts/node";
import type { FastifyInstance } from "fastify";

/** A slow disk must not keep the whole server from being ready. */
const FIRST_REPORT_PATIENCE_MS = 5000;

const isUp = (url: string): Promise<boolean> =>
  fetch(`${url}/health`, { signal: AbortSignal.timeout(5000) }).then(
    (response) => response.ok,
    () => false,
  );

export async function health(
  app: FastifyInstance,
  { config, firstReport }: { config: ServiceConfig; firstReport: Promise<void> },
): Promise<void> {
  let datasetsListed: Promise<unknown> | undefined;

  app.get("/data/health", async () => ({ ok: true }));

  app.get("/health", async (_request, reply) => {
    const [web, tracingStore] = await Promise.all([isUp(config.webUrl), isUp(config.tracingStoreUrl)]);
    if (web) {
      datasetsListed ??= Promise.race([firstReport, delay(FIRST_REPORT_PATIENCE_MS)]);
      await datasetsListed;
    }
    const ok = web && tracingStore;
    return reply
      .code(ok ? 200 : 503)
      .send({ ok, services: { web, "tracing-store": tracingStore, "data-store": true } });
  });
}
