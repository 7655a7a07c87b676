import { constants, getPriority, setPriority } from "node:os";

// Pages and voxels come first, even while the rest of this program loads. Its threads inherit the priority.
setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
const { serveJobs } = await import("./serve-jobs");

const stopping = new AbortController();
process.on("SIGTERM", () => stopping.abort());
const { LAMELLA_DATA: dataFolder = "", DATABASE_URL: databaseUrl = "" } = process.env;
await serveJobs(dataFolder, databaseUrl, stopping.signal);
process.exit(0);
