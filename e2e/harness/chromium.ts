import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { LaunchOptions } from "@playwright/test";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

const args = [
  // WebGL2 in software, so that pixels are the same with and without a GPU.
  "--use-gl=angle",
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
];

/** The build that npm installs, for Linux on x64. It brings the libraries that a bare system lacks. */
async function fromNpm(): Promise<LaunchOptions> {
  const { default: chromium } = await import("@sparticuz/chromium");
  // The package unpacks those libraries only on AWS Lambda, and does not export the function that does it.
  const root = new URL("../../", pathToFileURL(createRequire(import.meta.url).resolve("@sparticuz/chromium")));
  const { inflate } = await import(new URL("build/esm/lambdafs.js", root).href);
  await inflate(fileURLToPath(new URL("bin/al2023.tar.br", root)));
  const executablePath = await chromium.executablePath();
  const env = { LD_LIBRARY_PATH: join(tmpdir(), "al2023", "lib"), FONTCONFIG_PATH: join(tmpdir(), "fonts") };
  return { executablePath, args, env: { ...process.env, ...env } };
}

/** The Chromium on PATH, else the one from npm, else an installed Chrome. */
export async function chromiumOptions(): Promise<LaunchOptions> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (executablePath) return { executablePath, args };
  return process.platform === "linux" && process.arch === "x64" ? fromNpm() : { channel: "chrome", args };
}
