// The npm scripts. Each installs and builds what it needs, so that any of them works in a fresh clone.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { build, generate } from "./build.mjs";
import { install, preparePython, ROOT, run } from "./project.mjs";

/**
 * @param {string} folder
 * @param {string} suffix
 * @param {string | undefined} name
 * @returns {string} the path of `folder/name + suffix`; without such a file, the choices are listed and the process ends
 */
function choose(folder, suffix, name) {
  const files = existsSync(join(ROOT, folder)) ? readdirSync(join(ROOT, folder)) : [];
  const names = files.filter((file) => file.endsWith(suffix)).map((file) => file.slice(0, -suffix.length));
  if (name !== undefined && names.includes(name)) return `${folder}/${name}${suffix}`;
  console.error(`${name ? `There is no ${folder}/${name}${suffix}. ` : ""}Name one of: ${names.join(", ")}`);
  return process.exit(1);
}

/** @type {Record<string, (args: string[]) => void | Promise<void>>} */
const TASKS = {
  build,
  async start(args) {
    await build();
    // In this very process, so that a signal meant for the server reaches it.
    process.argv.splice(2, Number.POSITIVE_INFINITY, "serve", ...args);
    await import(new URL("../bin/lamella.js", import.meta.url).href);
  },
  async test() {
    await build();
    run("vitest", ["run"]);
    run("playwright", ["test"]);
  },
  async e2e(args) {
    const named = args.length > 0 && !args[0].startsWith("-");
    const selection = named ? [choose("e2e", ".spec.ts", args[0]), ...args.slice(1)] : args;
    await build();
    run("playwright", ["test", ...selection]);
  },
  async bench([name, ...args]) {
    const file = choose("bench", ".ts", name);
    await build();
    run("tsx", [file, ...args]);
  },
  async interop(args) {
    await build();
    run(preparePython(), ["-m", "pytest", "interop", ...args]);
  },
  lint() {
    install();
    run("biome", ["check", "--error-on-warnings", "."]);
    run(process.execPath, ["scripts/import-rules.mjs"]);
  },
  typecheck() {
    generate();
    run("tsc", ["-p", "."]);
  },
  migration(args) {
    generate();
    run("tsx", ["scripts/migrations/author.ts", ...args]);
  },
};

const [task, ...args] = process.argv.slice(2);
await TASKS[task](args);
