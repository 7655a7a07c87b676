import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { applyMigrations, type Catalog, openCatalog } from "@lamella/catalog";
import { type Cluster, clusterUrl, runningCluster } from "../postgres/address";
import { Supervisor } from "../processes/supervisor";
import { existingDataFolder, readSecrets, signingSecret } from "./data-folder";
import { tryLock } from "./lock";
import { freePort } from "./ports";

const clusterIn = (folder: string): Omit<Cluster, "port"> => ({
  folder: join(folder, "postgres"),
  password: readSecrets(folder).databasePassword,
});

export const migrate = (databaseUrl: string): Promise<string[]> =>
  applyMigrations(databaseUrl, fileURLToPath(new URL("./migrations", import.meta.url)));

/** Starts the folder's own PostgreSQL, whose lock the caller holds, and returns its URL. */
export async function startEmbeddedDatabase(supervisor: Supervisor, folder: string): Promise<string> {
  const cluster: Cluster = { ...clusterIn(folder), port: await freePort() };
  await supervisor.start({
    name: "PostgreSQL",
    program: new URL("./postgres.worker.js", import.meta.url),
    environment: { LAMELLA_CLUSTER: JSON.stringify(cluster) },
    isReady: async () => (await runningCluster(cluster))?.port === cluster.port,
    stopWithinMs: 60_000,
  });
  return clusterUrl(cluster);
}

/** The database of a running server, or else one that `supervisor` starts for the time being. */
async function reachDatabase(supervisor: Supervisor, folder: string): Promise<string> {
  if (process.env.DATABASE_URL) return process.env.DATABASE_URL;
  for (let attempt = 0; attempt < 300; attempt++) {
    if (await tryLock(folder, "postgres")) return startEmbeddedDatabase(supervisor, folder);
    const running = await runningCluster(clusterIn(folder));
    if (running) return clusterUrl(running);
    await delay(200);
  }
  throw new Error(
    `A server holds ${folder}, but its database does not answer. If it uses DATABASE_URL, set that here too.`,
  );
}

/** For commands that work on an installation whether or not its server is running. */
export async function withCatalog<Result>(path: string, work: (catalog: Catalog) => Promise<Result>): Promise<Result> {
  const folder = existingDataFolder(path);
  const supervisor = new Supervisor();
  try {
    const url = await reachDatabase(supervisor, folder);
    await migrate(url);
    const catalog = openCatalog(url, signingSecret(folder));
    return await work(catalog).finally(() => catalog.close());
  } finally {
    await supervisor.stop();
  }
}
