import { join } from "node:path";
import { listenAddress, readServiceConfig } from "@lamella/contracts/node";
import Fastify from "fastify";
import { exportedFiles } from "./exports/routes";
import { forwarding } from "./gateway/forwarding";
import { health } from "./gateway/health";
import { FolderWatch } from "./inventory/folder-watch";
import { keepReporting } from "./inventory/reporting";
import { transformRoute } from "./inventory/transform-route";
import { uploads } from "./uploads/routes";
import { voxels } from "./voxels/routes";

const config = readServiceConfig(process.env);
const app = Fastify({ logger: { level: "error", stream: process.stderr } });

const firstReport = keepReporting(new FolderWatch(join(config.dataFolder, "datasets")), config);
await app.register(health, { config, firstReport });
await app.register(voxels, { config });
await app.register(transformRoute, { config });
await app.register(exportedFiles, { config });
await app.register(uploads, { config });
// A reply says when a service is down, and `serve` says why. A line for each request would bury that.
await app.register(forwarding, { config, logLevel: "silent" });
await app.listen(listenAddress(config.dataStoreUrl));
