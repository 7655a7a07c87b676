// npm run bench -- dataset [pyramid|read|memory]… [em|labels] [--depth SLICES] [--rounds N]
import { execFileSync } from "node:child_process";
import { linkSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { preparePython, ROOT, run, TO_STDERR } from "../scripts/project.mjs";
import { median, report } from "./report";

type Triple = readonly [number, number, number];

interface Volume {
  readonly category: string;
  readonly dtype: string;
  readonly size: Triple;
  readonly voxelSize: Triple;
  readonly shardShape: Triple;
  readonly mags?: readonly Triple[];
}

interface Measurement {
  readonly seconds: number;
  readonly peakMiB: number;
  readonly checksum?: number;
}

type Step = (path: string, volume: Volume) => Measurement;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { depth: { type: "string", default: "128" }, rounds: { type: "string", default: "3" } },
});
const [depth, rounds] = [Number(flags.depth), Number(flags.rounds)];
if (!(depth > 0 && depth % 32 === 0 && rounds >= 1))
  throw new Error("--depth is a multiple of 32, --rounds at least 1");
if (!process.env.LAMELLA_TEST_DATA) {
  console.error("LAMELLA_TEST_DATA is unset: this benchmark tiles volumes/em-vnc of that folder.");
  process.exit(1);
}

/** The layout is that of `lamella convert`. At the default depth, each is 512 MiB. */
const LAYOUT = { voxelSize: [4.6, 4.6, 50], shardShape: [1024, 1024, 32] } as const;
const VOLUMES: Record<string, Volume> = {
  em: { category: "color", dtype: "uint8", size: [2048, 2048, depth], ...LAYOUT },
  labels: { category: "segmentation", dtype: "uint32", size: [1024, 1024, depth], ...LAYOUT },
};
const MEGABYTES = (2048 * 2048 * depth) / 1e6;

const python = preparePython();
/** Apart from the other packages, so that webknossos runs with and without it. */
const NUMBA = join(ROOT, ".venv", "numba");
const ON_TWO_CORES = availableParallelism() > 2 && process.platform === "linux" ? ["taskset", "-c", "0,1"] : [];

const stepOf =
  (command: readonly string[], env: object = {}): Step =>
  (path, volume) => {
    const [program, ...args] = [...ON_TWO_CORES, ...command, path, JSON.stringify(volume)];
    const output = execFileSync(program, args, { env: { ...process.env, ...env }, encoding: "utf8", stdio: "pipe" });
    return JSON.parse(output.trim().split("\n").at(-1) ?? "") as Measurement;
  };
const lamella = (step: string): Step => stepOf([process.execPath, join(ROOT, "bench/dataset/lamella.mjs"), step]);
const peer = (step: string, env?: object): Step => stepOf([python, join(ROOT, "bench/dataset/peers.py"), step], env);

/** Calls `use` on a new dataset that has the files of `source`, `repeats` times along z. */
function withCopy<T>(source: string, volume: Volume, repeats: number, use: (path: string, copy: Volume) => T): T {
  const path = `${source}-copy`;
  const copy: Volume = { ...volume, size: [volume.size[0], volume.size[1], depth * repeats] };
  lamella("create")(path, copy);
  for (const key of readdirSync(join(source, "layer/1/c/0"), { recursive: true, encoding: "utf8" })) {
    const [x, y, z] = key.split(/[/\\]/);
    for (let repeat = 0; z !== undefined && repeat < repeats; repeat++) {
      const target = join(path, "layer/1/c/0", x, y, `${Number(z) + (repeat * depth) / 32}`);
      mkdirSync(dirname(target), { recursive: true });
      linkSync(join(source, "layer/1/c/0", key), target);
    }
  }
  try {
    return use(path, copy);
  } finally {
    rmSync(path, { recursive: true });
  }
}

/** Takes the contenders in turn, so that a change in the machine's load meets all of them. Returns MB/s. */
function race(...contenders: ((round: number) => Measurement)[]): number[] {
  const table = Array.from({ length: rounds }, (_, round) => contenders.map((measure) => measure(round)));
  const checksums = new Set(table.flat().flatMap(({ checksum }) => checksum ?? []));
  if (checksums.size !== 1) throw new Error("The contenders' voxels differ");
  return contenders.map((_, index) => MEGABYTES / median(table.map((row) => row[index].seconds)));
}

function coarserMagsOf(path: string): Triple[] {
  const { dataLayers } = JSON.parse(readFileSync(join(path, "datasource-properties.json"), "utf8"));
  return (dataLayers[0].mags as { mag: Triple }[]).slice(1).map(({ mag }) => mag);
}

const PARTS: Record<string, (name: string, source: string, volume: Volume) => void> = {
  pyramid(name, source, volume) {
    let mags: Triple[] = [];
    const building = (step: Step, isChecked: boolean) => (round: number) =>
      withCopy(source, volume, 1, (path) => {
        const measurement = step(path, { ...volume, mags });
        if (!isChecked || round > 0) return measurement;
        mags = coarserMagsOf(path);
        return { ...measurement, ...peer("checksum")(path, { ...volume, mags }) };
      });
    // TensorStore's median and ties differ from those of webknossos, so its voxels are not compared.
    const [ours, plain, compiled, tensorstore] = race(
      building(lamella("pyramid"), true),
      building(peer("webknossos_pyramid"), true),
      building(peer("webknossos_pyramid", { PYTHONPATH: NUMBA }), false),
      building(peer("tensorstore_pyramid"), false),
    );
    const what = `${name}, a pyramid of ${mags.length} mags, MB of mag 1 a second`;
    report(what, ours, "webknossos", plain, "at least 3");
    report(what, ours, "webknossos with its optional numba", compiled, "at least 3");
    report(what, ours, "TensorStore", tensorstore, "at least 1");
  },
  read(name, source, volume) {
    const [ours, tensorstore] = race(
      () => lamella("read")(source, volume),
      () => peer("tensorstore_read")(source, volume),
    );
    report(`${name}, reading mag 1 at once, MB a second`, ours, "TensorStore", tensorstore, "at least 0.6");
  },
  memory(name, source, volume) {
    const [once, tenfold] = [1, 10].map((repeats) => withCopy(source, volume, repeats, lamella("pyramid")).peakMiB);
    report(
      `${name}, a pyramid's peak memory in MiB, at 10 × the size`,
      tenfold,
      "at 1 ×",
      once,
      "about 1, and below 1 GB",
    );
  },
};

const known = [...Object.keys(PARTS), ...Object.keys(VOLUMES)];
if (!positionals.every((name) => known.includes(name))) throw new Error(`Choose among: ${known.join(", ")}`);
function chosen(all: object): string[] {
  const named = Object.keys(all).filter((name) => positionals.includes(name));
  return named.length > 0 ? named : Object.keys(all);
}

if (chosen(PARTS).includes("pyramid") && !readdirSync(dirname(NUMBA)).includes("numba")) {
  const pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps", "--target", NUMBA];
  run(python, [...pip, "--requirement", "bench/dataset/requirements.txt"], TO_STDERR);
}
console.log(
  `${cpus()[0].model}, Node ${process.version}. ${MEGABYTES.toFixed(0)} MB each. Speeds are medians of ${rounds} runs.`,
);
if (availableParallelism() !== 2 && ON_TWO_CORES.length === 0) console.log("The runs are not held to two cores.");
const scratch = mkdtempSync(join(tmpdir(), "lamella-bench-"));
try {
  for (const name of chosen(VOLUMES)) {
    const source = join(scratch, name);
    for (const step of [lamella("create"), peer("fill")]) step(source, VOLUMES[name]);
    for (const part of chosen(PARTS)) PARTS[part](name, source, VOLUMES[name]);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
