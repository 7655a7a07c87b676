import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** ES modules that export operations: paths or file URLs. */
export type OperationModules = string | URL | readonly (string | URL)[];

export const moduleUrls = (modules: OperationModules): string[] =>
  [modules]
    .flat()
    .map((module) => (`${module}`.startsWith("file:") ? `${module}` : pathToFileURL(resolve(`${module}`)).href));

/** The URL of `NAME.worker.ts` beside the source file `importer`, or of its bundle beside the importer's. */
export const workerModule = (name: string, importer: string): string =>
  importer.replace(/[^/]*$/, `${name}.worker.${importer.endsWith(".ts") ? "ts" : "js"}`);
