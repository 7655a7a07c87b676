import { cpSync, existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { compareZOrder, encodeDraco } from "@lamella/formats/node";
import { boundsOfMesh, chainAffines, joinMeshes, scaling, transformMesh, translation } from "@lamella/geometry";
import draco3d from "draco3d";
import { expect, test } from "vitest";
import { decodeDraco, decodeRaw } from "../../../../apps/web/src/meshes/worker/decode";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { edgeFaults, enclosedVolume } from "../../../geometry/src/testing/meshes";
import { Dataset } from "../dataset";
import { BALL, BALL_VOLUME, SLAB, writeSegmentation } from "../testing/segmentation";
import { serveFolder } from "../testing/web-server";
import { meshLayer } from "./flow";
import { precomputedMesh } from "./precomputed";
import { scanLayer, storedBuckets } from "./segment-index";
import { segmentMesh } from "./segment-mesh";

const draco = await draco3d.createDecoderModule();

/** In nanometres. */
async function levelOf(stored, level) {
  const { fragments, transform } = stored.levels[level];
  const fromSteps = scaling(Array(3).fill(1 / stored.steps));
  const parts = fragments.map(async ({ cell }, index) =>
    transformMesh(
      decodeDraco(draco, await stored.readFragment(level, index)),
      [fromSteps, translation(cell), transform, scaling([10, 10, 40])].reduce(chainAffines),
    ),
  );
  return joinMeshes(await Promise.all(parts));
}

const triples = (values) =>
  Array.from({ length: values.length / 3 }, (_, i) => `${values.slice(3 * i, 3 * i + 3)}`).sort();
const BALL_BUCKETS = ["15,15", "15,16", "16,15", "16,16"].flatMap((xy) => [`${xy},3`, `${xy},4`]);

test("a ball across eight chunks is closed at each level, which has fewer triangles than the last", async () => {
  const { layer } = await writeSegmentation();
  expect(await meshLayer(layer)).toEqual({ mag: [1, 1, 1], segments: 2 });
  const stored = await precomputedMesh(layer, BALL);
  expect(stored.levels.map(({ fragments }) => fragments.length).slice(0, 3)).toEqual([8, 1, 1]);
  const levels = await Promise.all(stored.levels.map((_, level) => levelOf(stored, level)));
  const counts = [await segmentMesh(layer, BALL), ...levels].map(({ indices }) => indices.length);
  expect(counts).toEqual([...new Set(counts)].sort((a, b) => b - a));
  for (const mesh of levels) expect(edgeFaults(mesh).open).toBe(0);
  expect(Math.abs(enclosedVolume(levels[0]) / BALL_VOLUME - 1)).toBeLessThan(0.03);

  const { topLeft, size } = boundsOfMesh(await levelOf(await precomputedMesh(layer, SLAB), 0));
  expect([...topLeft, ...size].map(Math.round)).toEqual([4800, 4800, 4720, 640, 640, 80]);
  expect(await precomputedMesh(layer, BALL - 1n)).toBeUndefined();
  expect(readdirSync(join(layer.path, "meshes"))).toEqual(["lamella"]);
});

test("one segment's mesh is in the dataset's unit, and closed at the layer's edge", async () => {
  const { layer } = await writeSegmentation();
  const [ball, slab] = [await segmentMesh(layer, BALL), await segmentMesh(layer, SLAB)];
  for (const mesh of [ball, slab]) expect(edgeFaults(mesh)).toEqual({ open: 0, shared: 0 });
  expect(Math.abs(enclosedVolume(ball) / BALL_VOLUME - 1)).toBeLessThan(0.03);
  expect(boundsOfMesh(slab)).toEqual({ topLeft: [4800, 4800, 4720], size: [640, 640, 80] });
  await expect(segmentMesh(layer, 8n)).rejects.toThrow("no voxel of segment 8");
});

test("index and meshes survive a copy, and are not used once the voxels have changed", async () => {
  const { dataset, layer } = await writeSegmentation();
  expect(await storedBuckets(layer, BALL)).toBeUndefined();
  expect(triples((await scanLayer(layer)).get(BALL))).toEqual(BALL_BUCKETS);
  await meshLayer(layer);
  const copy = join(scratchFolder(), "copy");
  cpSync(dataset.path, copy, { recursive: true });
  expect(triples(await storedBuckets((await Dataset.open(copy)).getLayer("cells"), BALL))).toEqual(BALL_BUCKETS);
  expect(await storedBuckets(layer, 9n)).toEqual([]);

  await layer.getMag(1).write(BigUint64Array.of(9n), { topLeft: [543, 480, 135], size: [1, 1, 1] });
  expect([await storedBuckets(layer, 9n), await precomputedMesh(layer, BALL)]).toEqual([undefined, undefined]);
  expect((await meshLayer(layer)).segments).toBe(3);
  expect(await storedBuckets(layer, 9n)).toEqual([16, 15, 4]);
  expect(enclosedVolume(await levelOf(await precomputedMesh(layer, 9n), 0))).toBeGreaterThan(600);
});

test("an interrupted run shows nothing, and resumes", async () => {
  const { layer } = await writeSegmentation();
  const stop = new AbortController();
  const onProgress = ({ completed }) => completed >= 1 && stop.abort(new Error("stopped"));
  await expect(meshLayer(layer, { signal: stop.signal, onProgress })).rejects.toThrow("stopped");
  expect(existsSync(join(layer.path, "meshes/lamella"))).toBe(false);
  let restored = 0;
  const resumed = await meshLayer(layer, { onProgress: (progress) => (restored = progress.restored) });
  expect([resumed.segments, restored > 0]).toEqual([2, true]);
  expect(edgeFaults(await levelOf(await precomputedMesh(layer, BALL), 0)).open).toBe(0);
});

test("meshes stay on their voxels when the voxel size is corrected", async () => {
  const { dataset, layer } = await writeSegmentation();
  await meshLayer(layer);
  const before = (await precomputedMesh(layer, SLAB)).levels;
  const file = join(dataset.path, "datasource-properties.json");
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), scale: [4, 4, 30] }));
  const corrected = await Dataset.open(dataset.path);
  expect(corrected.voxelSize).toEqual([4, 4, 30]);
  expect((await precomputedMesh(corrected.layers[0], SLAB)).levels).toEqual(before);
});

test("a damaged shard is named", async () => {
  const { layer } = await writeSegmentation();
  await meshLayer(layer);
  for (const name of readdirSync(join(layer.path, "meshes/lamella")).filter((file) => file.endsWith(".shard"))) {
    truncateSync(join(layer.path, "meshes/lamella", name), 1100);
  }
  await expect(precomputedMesh(layer, BALL)).rejects.toThrow(/\d\.shard/);
});

test("a foreign precomputed volume brings its meshes, also unsharded or in the older format, and over HTTP", async () => {
  const { layer } = await writeSegmentation(undefined, { dataFormat: "precomputed" });
  await meshLayer(layer);
  const foreign = async () => (await Dataset.open(layer.path)).layers[0];
  expect((await precomputedMesh(await foreign(), BALL)).encoding).toBe("draco");
  await expect(meshLayer(await foreign())).rejects.toThrow("read-only");

  const info = JSON.parse(readFileSync(join(layer.path, "info"), "utf8"));
  writeFileSync(join(layer.path, "info"), JSON.stringify({ ...info, mesh: "meshes" }));
  const triangle = { positions: Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0), indices: Uint32Array.of(0, 1, 2) };
  const parts = [Uint32Array.of(3), triangle.positions, triangle.indices].map(({ buffer }) => Buffer.from(buffer));
  writeFileSync(join(layer.path, "meshes/7:0"), JSON.stringify({ fragments: ["7:0:part"] }));
  writeFileSync(join(layer.path, "meshes/7:0:part.gz"), gzipSync(Buffer.concat(parts)));
  writeFileSync(join(layer.path, "meshes/info"), JSON.stringify({ mip: 0 }));
  const remote = await Dataset.open((await serveFolder(layer.path)).url);
  const bytes = await (await precomputedMesh(remote.layers[0], SLAB)).readFragment(0, 0);
  expect(decodeRaw(bytes)).toEqual(triangle);
  expect(() => decodeRaw(bytes.subarray(0, 50))).toThrow("damaged");

  const encoded = await encodeDraco(triangle);
  const grid = Float32Array.of(3, 3, 3, 100, 0, 0);
  const manifest = [grid, Uint32Array.of(1), Float32Array.of(1, 0, 6, 0), Uint32Array.of(1, 0, 0, 2, encoded.length)];
  const kind = { "@type": "neuroglancer_multilod_draco", vertex_quantization_bits: 2, transform: scaling([2, 2, 2]) };
  writeFileSync(join(layer.path, "meshes/info"), JSON.stringify(kind));
  writeFileSync(join(layer.path, "meshes/7.index"), Buffer.concat(manifest.map(({ buffer }) => Buffer.from(buffer))));
  writeFileSync(join(layer.path, "meshes/7"), encoded);
  const placed = await levelOf(await precomputedMesh(remote.layers[0], SLAB), 0);
  expect(boundsOfMesh(placed)).toEqual({ topLeft: [200, 12, 12], size: [2, 2, 0] });
  writeFileSync(join(layer.path, "meshes/info"), JSON.stringify({ ...kind, vertex_quantization_bits: "16" }));
  await expect(precomputedMesh(remote.layers[0], SLAB)).rejects.toThrow("info: vertex_quantization_bits");
});

test("fragments are sorted as by their interleaved bits", () => {
  const cells = Array.from({ length: 512 }, (_, code) =>
    [0, 1, 2].map((axis) => [0, 1, 2].reduce((sum, bit) => sum + (((code >> (3 * bit + axis)) & 1) << bit), 0)),
  );
  expect(cells.toReversed().sort(compareZOrder)).toEqual(cells);
});
