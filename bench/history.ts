// npm run bench -- history [copies|opening|latency|throughput]
import { benchLatency, benchThroughput } from "./history/commits";
import { benchCopies, benchOpening } from "./history/opening";
import { Rig } from "./history/rig";

const PARTS = { copies: benchCopies, opening: benchOpening, latency: benchLatency, throughput: benchThroughput };

const asked = process.argv.slice(2);
for (const name of asked)
  if (!(name in PARTS)) throw new Error(`There is no part "${name}": use ${Object.keys(PARTS).join(", ")}`);
for (const [name, part] of Object.entries(PARTS)) if (asked.length === 0 || asked.includes(name)) await Rig.run(part);
