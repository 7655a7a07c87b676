// What the npm scripts share. This file runs before anything is installed, so it imports only from Node.
import { spawnSync } from "node:child_process";
import { existsSync, statSync, utimesSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

const NO_TELEMETRY = { TURBO_TELEMETRY_DISABLED: "1", NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1" };

/**
 * Runs a program in the repository's root, and ends this process with its status if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function run(program, args, options = {}) {
  const PATH = [join(ROOT, "node_modules", ".bin"), process.env.PATH].join(delimiter);
  const { status, error } = spawnSync(program, args, {
    cwd: ROOT,
    stdio: "inherit",
    // npm and the tools it installs are .cmd files on Windows, which only a shell starts.
    shell: process.platform === "win32" && !existsSync(program),
    ...options,
    env: { ...(options.env ?? process.env), ...NO_TELEMETRY, PATH },
  });
  if (error) console.error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Progress belongs on stderr, so that stdout holds only what the command that follows prints. */
/** @type {import("node:child_process").SpawnSyncOptions} */
export const TO_STDERR = { stdio: ["ignore", 2, 2] };

/** Installs the locked packages, unless they were installed since the lock last changed. */
export function install() {
  const installed = join(ROOT, "node_modules", ".package-lock.json");
  const isInstalled = existsSync(installed);
  if (isInstalled && statSync(installed).mtimeMs >= statSync(join(ROOT, "package-lock.json")).mtimeMs) return;
  run("npm", [...(isInstalled ? ["install", "--no-save"] : ["ci"]), "--ignore-scripts", "--include=dev"], TO_STDERR);
  utimesSync(installed, new Date(), new Date());
}

/** @returns {string} the interpreter of a virtual environment that holds interop/requirements.txt */
export function preparePython() {
  const isWindows = process.platform === "win32";
  const python = join(ROOT, ".venv", isWindows ? "Scripts/python.exe" : "bin/python");
  if (!existsSync(python)) run(isWindows ? "python" : "python3", ["-m", "venv", ".venv"], TO_STDERR);
  const pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
  run(python, [...pip, "--requirement", "interop/requirements.txt"], TO_STDERR);
  return python;
}
