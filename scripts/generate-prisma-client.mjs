import { run } from "./project.mjs";

// `prisma generate` never runs the native schema engine, but downloads it unless it is told of some existing file.
run("prisma", ["generate", "--no-hints"], { env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath } });
