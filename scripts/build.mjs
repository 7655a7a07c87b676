import { install, run, TO_STDERR } from "./project.mjs";

/**
 * Runs the workspaces' `build` scripts, each only if its inputs have changed.
 * @param {string[]} options for Turborepo
 */
const buildWorkspaces = (...options) =>
  run("turbo", ["run", "build", "--output-logs=errors-only", "--cache=local:rw", ...options], TO_STDERR);

/** Makes the source files that are not in the repository, such as the Prisma client. */
export function generate() {
  install();
  buildWorkspaces("--filter=./packages/*");
}

/** Brings `dist/` up to date. */
export async function build() {
  install();
  console.error("Building Lamella (only the first build takes long)");
  buildWorkspaces();
  await (await import("./dist.mjs")).assembleDist();
}
