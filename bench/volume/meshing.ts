// Meshes every label of em-vnc on one thread, with Lamella's kernel and with zmesh, in turns.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openSource } from "@lamella/dataset/node";
import { add, bytesOf, FINEST_MAG, product, type Voxels } from "@lamella/geometry";
import { marchingCubes } from "@lamella/kernels";
import { preparePython, ROOT, run, TO_STDERR } from "../../scripts/project.mjs";
import { median, report } from "../report";

const ROUNDS = 3;

interface Measurement {
  /** Of CPU time. */
  readonly seconds: number;
  readonly segments: number;
  readonly triangles: number;
}

function measure(voxels: Voxels): Measurement {
  const start = process.cpuUsage();
  const meshes = [...marchingCubes(voxels).values()];
  const { user, system } = process.cpuUsage(start);
  const triangles = meshes.reduce((sum, { indices }) => sum + indices.length / 3, 0);
  return { seconds: (user + system) / 1e6, segments: meshes.length, triangles };
}

export async function benchMeshing(): Promise<void> {
  const folder = process.env.LAMELLA_TEST_DATA;
  if (!folder) return console.error("LAMELLA_TEST_DATA is unset, so volumes/em-vnc of that folder is not meshed.");
  const python = preparePython();
  const pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
  run(python, [...pip, "--requirement", "bench/volume/requirements.txt"], TO_STDERR);
  const [layer] = (await openSource(join(folder, "volumes/em-vnc/instances.tif"), { labels: true })).layers;
  // Both get a rim of zeros, which closes the surfaces.
  const voxels = await layer.read(FINEST_MAG, { topLeft: [-1, -1, -1], size: add(layer.boundingBox.size, [2, 2, 2]) });

  const scratch = mkdtempSync(join(tmpdir(), "lamella-bench-"));
  const [ours, theirs]: Measurement[][] = [[], []];
  try {
    const file = join(scratch, "labels.raw");
    writeFileSync(file, bytesOf(voxels.data));
    const args = [join(ROOT, "bench/volume/peer.py"), file, voxels.dtype, ...voxels.box.size.map(String)];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(measure(voxels));
      theirs.push(JSON.parse(execFileSync(python, args, { encoding: "utf8" })));
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
  const [speed, baseline] = [ours, theirs].map(
    (rounds) => product(voxels.box.size) / 1e6 / median(rounds.map(({ seconds }) => seconds)),
  );
  report("Meshing em-vnc's labels, million voxels per CPU second", speed, "zmesh", baseline, "at least 0.5");
  const made = ({ segments, triangles }: Measurement): string =>
    `${segments} meshes of ${triangles.toLocaleString("en")} triangles`;
  console.log(`  Lamella made ${made(ours[0])}, and zmesh ${made(theirs[0])}`);
}
