import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type Cluster, clusterState, pidFile, readPidFile, SUPERUSER } from "./address";
import { createLauncher, handOver, type Launcher } from "./launcher";

// Without these options the encoding would follow the locale of whoever started the server first.
const INITDB_OPTIONS = ["-E", "UTF8", "--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"];

/** The cluster appears whole or not at all. */
function create(launcher: Launcher, { folder, password }: Cluster): void {
  const draft = `${folder}.new`;
  const scratch = mkdtempSync(join(tmpdir(), "lamella-initdb-"));
  try {
    rmSync(draft, { recursive: true, force: true });
    mkdirSync(draft);
    writeFileSync(join(scratch, "password"), password);
    handOver(scratch);
    handOver(draft);
    const access = ["-U", SUPERUSER, "-A", "scram-sha-256", "--pwfile", join(scratch, "password")];
    const { status, error, stderr } = spawnSync(...launcher.command("initdb", draft, [...access, ...INITDB_OPTIONS]));
    if (status !== 0) throw new Error(`Cannot create the database in ${folder}: ${error?.message ?? stderr}`);
    renameSync(draft, folder);
  } finally {
    for (const path of [scratch, draft]) rmSync(path, { recursive: true, force: true });
  }
}

/** Stops a PostgreSQL that has outlived the process in charge of it. */
async function stopLeftover(launcher: Launcher, cluster: Cluster): Promise<void> {
  for (;;) {
    const written = await readPidFile(cluster.folder);
    const state = written ? await clusterState({ ...cluster, port: written.port }) : "absent";
    if (state === "absent") break;
    // Only a server that knows our password is signalled: after a reboot, the written id may be anyone's.
    if (state === "ready") spawnSync(...launcher.command("pg_ctl", cluster.folder, ["stop", "-m", "fast"]));
    await delay(100);
  }
  // PostgreSQL would take any process with that id for a rival. Its shared memory still guards against a real one.
  rmSync(pidFile(cluster.folder), { force: true });
}

function lastComplaint(log: string): string {
  const lines = readFileSync(log, "utf8").trim().split("\n");
  return (
    lines.findLast((line) => /FATAL|PANIC/.test(line) && !line.includes("the database system is")) ??
    lines[lines.length - 1]
  );
}

/** Runs the cluster, creating it if it is new, until `stop` is aborted. Rejects if it ends for another reason. */
export async function runCluster(cluster: Cluster, stop: AbortSignal): Promise<void> {
  const launcher = await createLauncher();
  try {
    if (!existsSync(cluster.folder)) create(launcher, cluster);
    handOver(cluster.folder);
    await stopLeftover(launcher, cluster);
    if (stop.aborted) return;
    const logFile = `${cluster.folder}.log`;
    if (existsSync(logFile)) renameSync(logFile, `${logFile}.old`);
    const log = openSync(logFile, "a", 0o600);
    const settings = ["-p", `${cluster.port}`, "-h", "127.0.0.1", "-k", "", "-c", "log_checkpoints=off"];
    const [program, args, options] = launcher.command("postgres", cluster.folder, settings);
    const postgres = spawn(program, args, { ...options, stdio: ["ignore", log, log] });
    closeSync(log);
    stop.addEventListener("abort", () => {
      // Windows has no signal that asks for an orderly end.
      if (process.platform === "win32")
        spawnSync(...launcher.command("pg_ctl", cluster.folder, ["stop", "-m", "fast"]));
      else postgres.kill("SIGINT");
    });
    const [, signal] = await once(postgres, "exit");
    if (!stop.aborted) throw new Error(signal ? `ended by ${signal}` : `${lastComplaint(logFile)} (see ${logFile})`);
  } finally {
    launcher.dispose();
  }
}
