import { prepareDataFolder } from "../installation/data-folder";
import { migrate } from "../installation/database";
import type { Supervisor } from "../processes/supervisor";

/** Does not wait for the worker to load: jobs stay queued until it has. */
export const startJobWorker = (
  supervisor: Supervisor,
  { folder, secret }: { folder: string; secret: string },
  { databaseUrl, tracingStoreUrl }: { databaseUrl: string; tracingStoreUrl: string },
): Promise<void> =>
  supervisor.start({
    name: "worker",
    program: new URL("./jobs.worker.js", import.meta.url),
    environment: {
      LAMELLA_DATA: folder,
      DATABASE_URL: databaseUrl,
      LAMELLA_SECRET: secret,
      LAMELLA_TRACING_STORE_URL: tracingStoreUrl,
    },
    isReady: async () => true,
    stopWithinMs: 5000,
  });

export async function startJobWorkerAlone(supervisor: Supervisor, dataFolder: string): Promise<void> {
  const { DATABASE_URL } = process.env;
  if (!DATABASE_URL) throw new Error("With --only worker, set DATABASE_URL to the PostgreSQL that web uses.");
  await migrate(DATABASE_URL);
  const folder = prepareDataFolder(dataFolder);
  const urls = {
    databaseUrl: DATABASE_URL,
    tracingStoreUrl: process.env.LAMELLA_TRACING_STORE_URL?.replace(/\/$/, "") ?? "",
  };
  await startJobWorker(supervisor, { folder, secret: process.env.LAMELLA_SECRET ?? "" }, urls);
  console.log("Lamella's worker is waiting for jobs.");
}
