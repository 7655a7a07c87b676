import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { freePort } from "../../apps/cli/src/installation/ports";
import { clusterUrl, runningCluster } from "../../apps/cli/src/postgres/address";
import { runCluster } from "../../apps/cli/src/postgres/cluster";

export interface ScratchDatabase {
  readonly url: string;
  /** Stops it and deletes its files. */
  remove(): Promise<void>;
}

/** An empty PostgreSQL of its own, in a temporary folder. */
export async function startScratchDatabase(): Promise<ScratchDatabase> {
  const parent = mkdtempSync(join(tmpdir(), "lamella-scratch-"));
  const cluster = {
    folder: join(parent, "postgres"),
    port: await freePort(),
    password: randomBytes(16).toString("hex"),
  };
  const stop = new AbortController();
  const ended = runCluster(cluster, stop.signal);
  while (!(await runningCluster(cluster))) await Promise.race([ended, delay(50)]);
  return {
    url: clusterUrl(cluster),
    async remove() {
      stop.abort();
      await ended;
      rmSync(parent, { recursive: true });
    },
  };
}
