// PostgreSQL cannot tell that `serve` has been killed. This process can, and stops it.
import { runCluster } from "./cluster";

const stop = new AbortController();
process.on("SIGTERM", () => stop.abort());
await runCluster(JSON.parse(process.env.LAMELLA_CLUSTER ?? ""), stop.signal);
