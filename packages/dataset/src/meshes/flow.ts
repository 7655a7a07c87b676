import { hash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Dependency, Flow, type Task } from "@lamella/flows";
import {
  FormatError,
  type MultiResolutionInfo,
  readPrecomputedInfo,
  removeUnfinishedFiles,
  updatePrecomputedInfo,
} from "@lamella/formats/node";
import {
  AXES,
  type Box,
  boxInMag,
  isEmptyBox,
  type Mag,
  multiply,
  nanometersPer,
  product,
  scale,
  scaling,
  tileBox,
  type Vec3,
} from "@lamella/geometry";
import { checkLocal, isLink } from "../folders";
import type { Layer } from "../layer";
import { bytesIn, runTasks } from "../mags/run";
import type { StoredLayer } from "../stored-layer";
import type { RunOptions } from "../terms";
import { withRim } from "./chunks";
import { type MeshGrid, QUANTIZATION_BITS } from "./levels";
import { checkMeshable, INDEX_FOLDER, type IndexInfo, MESH_FOLDER, voxelStamp } from "./place";
import { type Regrouping, shardingFor } from "./regroup";
import { indexPart, indexShard, meshPart, meshShard } from "./tasks";

const CHUNK_VOXELS = 2 ** 24;
const DEFAULT_MAG_VOXELS = 2 ** 32;
const INDEX_PART: Vec3 = [1024, 1024, 256];
/** Meshing a byte takes about this many times as long as copying it. */
const EFFORT = 16;

export interface MeshOptions extends RunOptions {
  /** Default: the finest of at most 2^32 voxels, else the coarsest. */
  readonly mag?: Mag;
  /** Holds the unfinished work, on the file system of the dataset. Default: a hidden folder beside the meshes. */
  readonly workFolder?: string;
}

/** Chunks are as near to cubes in space as powers of two allow. */
function gridFor(voxelSize: Vec3): MeshGrid {
  const chunkShape: [number, number, number] = [32, 32, 32];
  while (product(chunkShape) < CHUNK_VOXELS) {
    const lengths = multiply(chunkShape, voxelSize);
    chunkShape[AXES.find((axis) => lengths[axis] === Math.min(...lengths)) ?? 0] *= 2;
  }
  return { chunkShape, stretch: scale(voxelSize, 1 / Math.min(...voxelSize)) };
}

function defaultMag({ mags, box }: StoredLayer): Mag {
  return mags.find((mag) => product(boxInMag(box, mag).size) <= DEFAULT_MAG_VOXELS) ?? mags[mags.length - 1];
}

function checkTarget(layer: StoredLayer): void {
  checkMeshable(layer);
  layer.file.checkWritable();
  checkLocal(layer.path, "meshing a whole layer");
  if (isEmptyBox(layer.box)) throw new FormatError(`The layer "${layer.name}" has no voxels`);
  if (isLink(layer.path)) throw new FormatError(`The layer ${layer.path} is a link: mesh it in its own dataset`);
  if (layer.properties.additionalAxes?.length) {
    throw new FormatError(`The layer "${layer.name}" has axes beyond x, y and z, which precomputed meshes cannot have`);
  }
}

/** The draft of this recipe that an interrupted run has left, or a new one. Its name is part of each task's id. */
async function openDraft(workFolder: string, recipe: unknown): Promise<string> {
  const fingerprint = hash("sha256", JSON.stringify(recipe)).slice(0, 16);
  await mkdir(workFolder, { recursive: true });
  const left = (await readdir(workFolder)).find((name) => name.startsWith(fingerprint));
  if (!left) await rm(workFolder, { recursive: true, force: true });
  const draft = join(workFolder, left ?? `${fingerprint}-${randomUUID()}`);
  await mkdir(join(draft, "result", INDEX_FOLDER), { recursive: true });
  return draft;
}

/** The draft gets another name first, so that no run resumes from one whose result has left. */
async function publish(layer: StoredLayer, draft: string): Promise<void> {
  const [finished, target] = [join(dirname(draft), "finished"), join(layer.path, MESH_FOLDER)];
  await removeUnfinishedFiles(join(draft, "result"));
  await rename(draft, finished);
  await mkdir(dirname(target), { recursive: true });
  if (existsSync(target)) await rename(target, join(finished, "replaced"));
  await rename(join(finished, "result"), target);
  await rm(dirname(draft), { recursive: true, force: true });
  const info = await readPrecomputedInfo(layer.folder);
  if (info && !info.mesh) await updatePrecomputedInfo(layer.folder, (now = info) => ({ ...now, mesh: MESH_FOLDER }));
}

function* partsOf(box: Box, shape: Vec3, task: (part: number, box: Box) => Task): Generator<Task> {
  let part = 0;
  for (const tile of tileBox(box, shape)) yield task(part++, tile);
}

const shardsOf = ({ sharding }: Regrouping): number[] => [...Array(2 ** sharding.shard_bits).keys()];

/**
 * Writes levels of detail for all segments, and the segment index. They replace earlier ones when all is done, and an
 * interrupted run resumes.
 */
export async function meshLayer(layer: Layer, options: MeshOptions = {}): Promise<{ mag: Mag; segments: number }> {
  const { stored } = layer;
  checkTarget(stored);
  const { mag } = layer.getMag(options.mag ?? defaultMag(stored));
  const { factor, unit } = stored.file.current.scale;
  const voxelSize = scale(factor, nanometersPer(unit));
  const nanometers = multiply(voxelSize, mag);
  const grid = gridFor(nanometers);
  const [meshed, indexed] = [stored.addressOf(mag), stored.addressOf(stored.mags[0])];
  const [meshBox, indexBox] = [withRim(boxInMag(stored.box, mag)), boxInMag(stored.box, stored.mags[0])];
  const stamp = await voxelStamp(stored);
  const recipe = [meshed, indexed, nanometers, await voxelStamp(stored, { exact: true })];
  const draft = await openDraft(options.workFolder ?? join(stored.path, dirname(MESH_FOLDER), ".unfinished"), recipe);
  const result = join(draft, "result");

  const [chunks, blocks] = [boxInMag(meshBox, grid.chunkShape), boxInMag(indexBox, INDEX_PART)].map(({ size }) =>
    product(size),
  );
  const meshes = {
    folder: join(draft, "chunks"),
    parts: chunks,
    sharding: shardingFor(Math.max(4, chunks / 4), "raw"),
  };
  const index = { folder: join(draft, "buckets"), parts: blocks, sharding: shardingFor(blocks / 16, "gzip") };
  const shards = shardsOf(meshes).map((shard) => meshShard.makeTask(meshes, shard, result, grid));
  const flow = new Flow("mesh", function* () {
    yield* partsOf(meshBox, grid.chunkShape, (part, box) => meshPart.makeTask(meshes, part, meshed, box, grid));
    yield* partsOf(indexBox, INDEX_PART, (part, box) => indexPart.makeTask(index, part, indexed, box));
    yield new Dependency();
    yield shards;
    yield shardsOf(index).map((shard) => indexShard.makeTask(index, shard, join(result, INDEX_FOLDER)));
  });
  await runTasks(flow, EFFORT * bytesIn(stored, mag), { checkpoint: join(draft, "checkpoint"), ...options });

  const meshInfo: MultiResolutionInfo = {
    "@type": "neuroglancer_multilod_draco",
    vertex_quantization_bits: QUANTIZATION_BITS,
    transform: [...scaling(nanometers)],
    lod_scale_multiplier: 1,
    sharding: meshes.sharding,
  };
  const indexInfo: IndexInfo = {
    "@type": "lamella_segment_index_v1",
    stamp,
    voxel_size: voxelSize,
    sharding: index.sharding,
  };
  await writeFile(join(result, "info"), JSON.stringify(meshInfo, null, 2), { flush: true });
  await writeFile(join(result, INDEX_FOLDER, "info"), JSON.stringify(indexInfo, null, 2), { flush: true });
  options.signal?.throwIfAborted();
  await publish(stored, draft);
  return { mag, segments: shards.reduce((sum, task) => sum + task.outcome.returnValue, 0) };
}
