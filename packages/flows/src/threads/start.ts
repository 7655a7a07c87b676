import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { workerModule } from "./modules";

/** The `tsx` package that is installed beside a TypeScript module, if any. Newer Node versions manage without. */
function typeScriptLoader(modules: readonly string[]): string | undefined {
  for (const module of modules.filter((url) => /\.m?ts$/.test(url))) {
    try {
      return new URL("dist/esm/api/index.mjs", pathToFileURL(createRequire(module).resolve("tsx/package.json"))).href;
    } catch {
      // Not beside this module.
    }
  }
  return undefined;
}

/** Runs the module `entry`, which finds the URLs `modules` in its `workerData` and may import them. */
export function startThread(entry: string, modules: readonly string[] = []): Worker {
  const loader = typeScriptLoader([entry, ...modules]);
  const prelude = loader ? `(await import(${JSON.stringify(loader)})).register();` : "";
  const source = `${prelude} await import(${JSON.stringify(entry)});`;
  // The parent's options, such as --input-type or a test runner's, are not meant for this program.
  return new Worker(new URL(`data:text/javascript,${encodeURIComponent(source)}`), {
    workerData: { modules },
    execArgv: [],
  });
}

export const startTaskThread = (modules: readonly string[]): Worker =>
  startThread(workerModule("task-thread", import.meta.url), modules);
