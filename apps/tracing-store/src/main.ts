import { join } from "node:path";
import { readServiceConfig } from "@lamella/contracts/node";
import { openLmdbFossil } from "@lamella/fossil";
import { connectToCatalog } from "./catalog/client";
import { createTracingStore } from "./server";

const config = readServiceConfig(process.env);
const fossil = openLmdbFossil(join(config.dataFolder, "fossil"));
const server = await createTracingStore({ ...config, fossil, catalog: connectToCatalog(config) });

const { hostname, port } = new URL(config.tracingStoreUrl);
await server.listen({ host: hostname.replace(/^\[|\]$/g, ""), port: Number(port) });

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, async () => {
    await server.close();
    await fossil.close();
    process.exit(0);
  });
}
