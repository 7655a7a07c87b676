// npm run bench -- flows [postgres|inline|threads]
import { execFile } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { startScratchDatabase } from "../scripts/testing/scratch-database";
import { median, report } from "./report";

const ROUNDS = 3;
const PROGRAM = fileURLToPath(new URL("./flows/measure.mjs", import.meta.url));

interface Measurement {
  readonly seconds: number;
  readonly peakMiB: number;
}

type Setup = readonly [name: string, tasks: number, concurrency?: number, url?: string];

/** Takes the set-ups in turn, so that a change in the machine's load meets all of them, and returns their medians. */
async function compare(...setups: Setup[]): Promise<Measurement[]> {
  const runs = setups.map((): Measurement[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, setup] of setups.entries()) {
      const { stdout } = await promisify(execFile)(process.execPath, [PROGRAM, ...setup.map(String)]);
      runs[index].push(JSON.parse(stdout) as Measurement);
    }
  }
  return runs.map((own) => ({
    seconds: median(own.map((run) => run.seconds)),
    peakMiB: median(own.map((run) => run.peakMiB)),
  }));
}

const PARTS: Record<string, () => Promise<void>> = {
  async postgres() {
    const tasks = 4000;
    const database = await startScratchDatabase();
    try {
      for (const concurrency of [2, 8]) {
        const [ours, bare] = await compare(
          ["postgres", tasks, concurrency, database.url],
          ["graphile", tasks, concurrency, database.url],
        );
        const what = `PostgreSQL, ${concurrency} at once, no-op tasks a second`;
        report(what, tasks / ours.seconds, "bare graphile-worker", tasks / bare.seconds, "at least 0.5");
      }
    } finally {
      await database.remove();
    }
  },
  async inline() {
    const [large, small] = await compare(["inline", 1_000_000], ["inline", 100_000]);
    report("Inline, no-op tasks a second, of 1,000,000", 1_000_000 / large.seconds, "goal", 50_000, "at least 1");
    report("Inline, peak memory in MiB, 1,000,000 tasks", large.peakMiB, "100,000 tasks", small.peakMiB, "at most 1.5");
  },
  async threads() {
    const tasks = 40;
    const [two, one] = await compare(["threads", tasks, 2], ["threads", tasks, 1]);
    report(
      "Two threads, CPU-bound tasks a second",
      tasks / two.seconds,
      "one thread",
      tasks / one.seconds,
      "at least 1.8",
    );
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}`);
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}. Medians of ${ROUNDS} runs.`);
for (const name of chosen) await PARTS[name]();
