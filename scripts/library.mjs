// The modules that the root package exports, such as `lamella/flows`.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { ROOT, run, TO_STDERR } from "./project.mjs";

/** By their name in `dist/`. Each also needs its line in the `exports` of package.json. */
export const LIBRARIES = {
  dataset: "packages/dataset/src/library.ts",
  flows: "packages/flows/src/library.ts",
  geometry: "packages/geometry/src/library.ts",
  layers: "packages/dataset/src/layers/library.ts",
};

/**
 * @param {string} specifier
 * @param {string} importer a path from the root
 * @returns {string[]} the source files that it may mean; none for an npm package
 */
function candidatesFor(specifier, importer) {
  const [, workspace, entry = "index"] = /^@lamella\/([^/]+)(?:\/(.+))?$/.exec(specifier) ?? [];
  if (workspace) return [`packages/${workspace}/src/${entry}`];
  const path = posix.join(posix.dirname(importer), specifier);
  return specifier.startsWith(".") ? [path, `${path}/index`] : [];
}

/**
 * Copies the declarations that `modules` reach. Their imports become relative and get an extension, which every
 * `moduleResolution` understands.
 * @param {string[]} modules paths from the root, without an extension
 * @param {string} from
 * @param {string} to
 */
function copyDeclarations(modules, from, to) {
  const reached = new Set(modules);
  for (const module of reached) {
    const text = readFileSync(join(from, `${module}.d.ts`), "utf8");
    const portable = text.replace(/(?<=from "|import\(")[^"]+/g, (specifier) => {
      const target = candidatesFor(specifier, module).find((path) => existsSync(join(from, `${path}.d.ts`)));
      if (!target) throw new Error(`The public types of ${module} depend on ${specifier}, which users do not have.`);
      reached.add(target);
      return `./${posix.relative(posix.dirname(module), target)}.js`;
    });
    mkdirSync(dirname(join(to, module)), { recursive: true });
    writeFileSync(join(to, `${module}.d.ts`), portable);
  }
}

/** @param {string} folder */
export function writeDeclarations(folder) {
  const scratch = mkdtempSync(join(tmpdir(), "lamella-types-"));
  const sources = Object.values(LIBRARIES);
  const compilerOptions = {
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
    rootDir: ROOT,
    outDir: scratch,
    // The compiler emits nothing for what it reaches through node_modules.
    paths: { "@lamella/*": [join(ROOT, "packages/*/src/index.ts")] },
    typeRoots: [join(ROOT, "node_modules/@types")],
  };
  const project = {
    extends: join(ROOT, "tsconfig.json"),
    compilerOptions,
    include: [join(ROOT, "packages/*/src/**/*.d.ts")],
    files: sources.map((file) => join(ROOT, file)),
  };
  try {
    writeFileSync(join(scratch, "tsconfig.json"), JSON.stringify(project));
    run("tsc", ["-p", scratch], TO_STDERR);
    copyDeclarations(
      sources.map((file) => file.replace(/\.ts$/, "")),
      scratch,
      folder,
    );
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
