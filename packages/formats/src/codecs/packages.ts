import { createRequire } from "node:module";

// Packages that load binaries from their own folder. Importing them would make each new thread parse their source twice.
const load = createRequire(import.meta.url);

export const checksums = load("@node-rs/crc32") as typeof import("@node-rs/crc32");
export const portableZstd = load("@bokuweb/zstd-wasm") as typeof import("@bokuweb/zstd-wasm");

/** Throws on a system for which the package has no binary. */
export const loadNativeZstd = () => load("@toondepauw/node-zstd") as typeof import("@toondepauw/node-zstd");
