import { readFile } from "node:fs/promises";
import { join } from "node:path";
import pg from "pg";

/** An embedded PostgreSQL: where its files are, and how to reach it on 127.0.0.1. */
export interface Cluster {
  readonly folder: string;
  readonly port: number;
  readonly password: string;
}

export const SUPERUSER = "lamella";

export const clusterUrl = ({ port, password }: Cluster): string =>
  `postgres://${SUPERUSER}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres`;

export const pidFile = (folder: string): string => join(folder, "postmaster.pid");

/** What PostgreSQL last wrote about itself. After a crash this is out of date. */
export async function readPidFile(folder: string): Promise<{ pid: number; port: number } | undefined> {
  const lines = (await readFile(pidFile(folder), "utf8").catch(() => "")).split("\n");
  const [pid, port] = [Number(lines[0]), Number(lines[3])];
  return pid > 0 && port > 0 ? { pid, port } : undefined;
}

/** PostgreSQL's code for "starting up" and "shutting down". */
const CANNOT_CONNECT_NOW = "57P03";

export async function clusterState(cluster: Cluster): Promise<"ready" | "busy" | "absent"> {
  const client = new pg.Client({ connectionString: clusterUrl(cluster), connectionTimeoutMillis: 10_000 });
  client.on("error", () => undefined);
  try {
    await client.connect();
    return "ready";
  } catch (error) {
    return (error as pg.DatabaseError).code === CANNOT_CONNECT_NOW ? "busy" : "absent";
  } finally {
    await client.end();
  }
}

/** The cluster in `folder`, if it is running and takes connections. */
export async function runningCluster({ folder, password }: Omit<Cluster, "port">): Promise<Cluster | undefined> {
  const written = await readPidFile(folder);
  const cluster = written && { folder, password, port: written.port };
  return cluster && (await clusterState(cluster)) === "ready" ? cluster : undefined;
}
