// Holds the import rules of docs/development.md. Biome's noImportCycles forbids cycles between files.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT } from "./project.mjs";

/** A package imports only those before it. */
const ORDER = [
  "geometry",
  "kernels",
  "flows",
  "formats",
  "dataset",
  "fossil",
  "annotation",
  "history",
  "scene",
  "viewer",
  "catalog",
  "contracts",
  "client",
];

/** Their `.` entry never runs in a browser. That of every other package may. */
const SERVER_ONLY = ["flows", "fossil", "history", "catalog"];

/** @type {Record<string, RegExp>} */
const FORBIDDEN = { "packages/viewer": /^(react|react-dom|@trpc\/.*|@tanstack\/.*|@mantine\/.*)$/ };

const IMPORT = /^(?:import|export)\s+(type\s)?(?:[^;"'=()]*?\sfrom\s+)?"([^"]+)"|\bimport\(\s*"([^"]+)"\s*\)/gm;

/**
 * @typedef {{ name: string, exports?: Record<string, string>, dependencies?: object, devDependencies?: object }} Manifest
 * @typedef {{ specifier: string, isTypeOnly: boolean }} Import
 * @typedef {Map<string, string>} Files Text by path from the repository's root.
 */

/** @type {(files: Files, path: string) => Import[]} */
const importsOf = (files, path) =>
  [...(files.get(path) ?? "").matchAll(IMPORT)].map(([, type, name, dynamic]) => ({
    specifier: name ?? dynamic,
    isTypeOnly: Boolean(type),
  }));

/** @type {(files: Files, workspace: string) => Manifest} */
const manifestOf = (files, workspace) => JSON.parse(files.get(`${workspace}/package.json`) ?? "{}");

/** @type {(path: string) => string} */
const workspaceOf = (path) => path.split("/").slice(0, 2).join("/");

/** @type {(specifier: string) => { name: string, entry: string }} */
function splitSpecifier(specifier) {
  const parts = specifier.split("/");
  const name = parts.splice(0, specifier.startsWith("@") ? 2 : 1).join("/");
  return { name, entry: [".", ...parts].join("/") };
}

/** @type {(files: Files, path: string, specifier: string) => string | undefined} */
function faultOf(files, path, specifier) {
  const workspace = workspaceOf(path);
  if (specifier.startsWith(".")) {
    const target = posix.join(path, "..", specifier);
    return workspaceOf(target) === workspace || target === "package.json" ? undefined : "it lies outside the workspace";
  }
  if (isBuiltin(specifier)) return undefined;
  const { name, entry } = splitSpecifier(specifier);
  if (FORBIDDEN[workspace]?.test(name)) return `${workspace} must not depend on it`;
  if (name.startsWith("@lamella/")) {
    const target = name.slice("@lamella/".length);
    if (!ORDER.includes(target)) return "it is an app, or a package that is missing from the order";
    const isEarlier = workspace.startsWith("apps/") || ORDER.indexOf(target) < ORDER.indexOf(posix.basename(workspace));
    if (!isEarlier) return "a package imports only those before it in the order";
    if (!manifestOf(files, `packages/${target}`).exports?.[entry]) return "that is no entry point";
  }
  const { dependencies, devDependencies } = manifestOf(files, workspace);
  return name in { ...dependencies, ...devDependencies } ? undefined : `${workspace}/package.json does not list it`;
}

/** @type {(files: Files, path: string, specifier: string) => string | undefined} */
function resolveSource(files, path, specifier) {
  if (specifier.startsWith(".")) {
    return [".ts", ".tsx", "/index.ts"]
      .map((end) => posix.join(path, "..", specifier) + end)
      .find((file) => files.has(file));
  }
  const { name, entry } = splitSpecifier(specifier);
  const workspace = name.replace("@lamella/", "packages/");
  const file = manifestOf(files, workspace).exports?.[entry];
  return file && posix.join(workspace, file);
}

/** Follows imports from all code that runs in a browser. @type {(files: Files) => string[]} */
function nodeCodeInBrowser(files) {
  const entries = ORDER.filter((name) => !SERVER_ONLY.includes(name)).flatMap(
    (name) => resolveSource(files, "", `@lamella/${name}`) ?? [],
  );
  const clientFiles = [...files].filter(([, text]) => text.startsWith('"use client"')).map(([path]) => path);
  /** For each file reached, the one at which the way to it began. */
  const reached = new Map([...entries, ...clientFiles].map((path) => [path, path]));
  const faults = [];
  for (const [path, start] of reached) {
    for (const { specifier } of importsOf(files, path).filter(({ isTypeOnly }) => !isTypeOnly)) {
      const isForServer =
        SERVER_ONLY.some((name) => specifier === `@lamella/${name}`) || /^@lamella\/.*\/node$/.test(specifier);
      const target = resolveSource(files, path, specifier);
      if (isBuiltin(specifier) || isForServer)
        faults.push(`${path} imports ${specifier}, but a browser reaches it from ${start}`);
      else if (target && !reached.has(target)) reached.set(target, start);
    }
  }
  return faults;
}

/** One line for each broken rule. Tests may import whatever sets their scene. @type {(files: Files) => string[]} */
export function checkImports(files) {
  const sources = [...files.keys()].filter((path) => /\.tsx?$/.test(path) && !/\.test\.tsx?$|\/testing\//.test(path));
  const faults = sources.flatMap((path) =>
    importsOf(files, path).flatMap(({ specifier }) => {
      const fault = faultOf(files, path, specifier);
      return fault ? [`${path} imports ${specifier}, but ${fault}`] : [];
    }),
  );
  return [...faults, ...nodeCodeInBrowser(files)];
}

/** @returns {Files} */
function readRepository() {
  const workspaces = ["apps", "packages"].flatMap((group) =>
    readdirSync(join(ROOT, group)).map((name) => `${group}/${name}`),
  );
  const paths = workspaces
    .filter((workspace) => existsSync(join(ROOT, workspace, "src")))
    .flatMap((workspace) => [
      `${workspace}/package.json`,
      ...readdirSync(join(ROOT, workspace, "src"), { recursive: true, encoding: "utf8" })
        .map((file) => `${workspace}/src/${file.replaceAll("\\", "/")}`)
        .filter((path) => /\.tsx?$/.test(path) && !path.includes("/generated/")),
    ]);
  return new Map(paths.map((path) => [path, readFileSync(join(ROOT, path), "utf8")]));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const files = readRepository();
  const faults = checkImports(files);
  console.log(
    [...faults, `Checked the imports of ${files.size} files: ${faults.length} against the rules.`].join("\n"),
  );
  process.exitCode = faults.length > 0 ? 1 : 0;
}
