import { spawn } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { scratchFolder } from "../../../../../scripts/testing/scratch-folder";

export const ROOT = fileURLToPath(new URL("../../../../..", import.meta.url));
export const LAMELLA = join(ROOT, "bin/lamella.js");

/** Runs Node, and kills it after the test if need be. `ended` resolves to its exit code and all that it printed. */
export function startNode(args, cwd) {
  const child = spawn(process.execPath, args, { cwd });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (data) => (output[name] += data));
  const ended = new Promise((resolve) => child.on("close", (code) => resolve({ code, ...output })));
  const kill = (signal = "SIGKILL") => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await kill()));
  return { ended, kill };
}

/** A user's project far from this repository, with a copy of the built package and none of its sources. */
export function userProject(files) {
  const folder = scratchFolder();
  const installed = join(folder, "node_modules/lamella");
  mkdirSync(join(installed, "dist"), { recursive: true });
  const built = readdirSync(join(ROOT, "dist")).filter((name) => name.endsWith(".js") || name === "types");
  for (const path of ["package.json", ...built.map((name) => `dist/${name}`)]) {
    cpSync(join(ROOT, path), join(installed, path), { recursive: true });
  }
  // Stands in for the dependencies that npm would install beside it.
  symlinkSync(join(ROOT, "node_modules"), join(installed, "node_modules"), "junction");
  for (const [name, text] of Object.entries({ "package.json": '{"type": "module"}', ...files }))
    writeFileSync(join(folder, name), text);
  return folder;
}
