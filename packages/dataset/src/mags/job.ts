import { hash, randomUUID } from "node:crypto";
import { type Dirent, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Dependency, Flow, inDryrun, type Work } from "@lamella/flows";
import {
  type ByteStore,
  FormatError,
  getBytes,
  type MagProperties,
  removeUnfinishedFiles,
} from "@lamella/formats/node";
import { type Mag, magName, type Vec3 } from "@lamella/geometry";
import { isLocal } from "../folders";
import { arrayAt, type MagAddress } from "../mag-array";
import type { StoredLayer } from "../stored-layer";
import type { MagLayout, RunOptions } from "../terms";
import { createArray, INCOMPLETE, makeRoom, storeFor } from "./create";
import { runTasks } from "./run";

const CHECKPOINT = ".checkpoint";

export interface Target {
  readonly entry: MagProperties;
  /** That of a new array. Without it the mag exists, and is overwritten where it lies. */
  readonly layout?: MagLayout;
}

export interface ReadyTarget {
  readonly mag: Mag;
  readonly entry: MagProperties;
  readonly shardShape: Vec3;
}

/** Work that fills mags. New ones join their layer only when all are whole, and an interrupted job can be resumed. */
export interface MagJob {
  readonly layer: StoredLayer;
  readonly source: MagAddress;
  readonly targets: readonly Target[];
  /** Whatever else decides the voxels. */
  readonly recipe?: string;
  /** About how much it reads or writes. */
  readonly bytes: number;
  /** `revision` must be part of each task's id. It is new whenever earlier results no longer count. */
  tasks(targets: readonly ReadyTarget[], revision: string): Work;
  /** Default: lists the new mags. */
  publish?(): Promise<void>;
}

interface Draft extends ReadyTarget {
  readonly store: ByteStore;
  /** What the folder's mark says while the draft is this job's. */
  readonly token: string;
}

/** The number of files, and when the last of them changed. */
function versionOf(folder: string): [count: number, changed: number] {
  let [count, changed] = [0, 0];
  const isData = ({ name }: Dirent): boolean => !name.startsWith(".");
  for (const item of readdirSync(folder, { withFileTypes: true }).filter(isData)) {
    const path = join(folder, item.name);
    const [files, time] = item.isDirectory() ? versionOf(path) : [1, statSync(path).mtimeMs];
    [count, changed] = [count + files, Math.max(changed, time)];
  }
  return [count, changed];
}

async function fingerprintOf({ source, targets, recipe }: MagJob): Promise<string> {
  const { location } = await arrayAt(source).store();
  // An empty scale of a precomputed volume has no folder.
  const hasFiles = isLocal(location) && statSync(location, { throwIfNoEntry: false });
  return hash("sha256", JSON.stringify([source, targets, recipe, hasFiles && versionOf(location)])).slice(0, 16);
}

const markOf = async (store: ByteStore): Promise<string> => new TextDecoder().decode(await getBytes(store, INCOMPLETE));

async function prepareTarget(layer: StoredLayer, { entry, layout }: Target, fingerprint: string): Promise<Draft> {
  const array = arrayAt(layer.address(entry));
  const store = layout ? storeFor(layer, entry) : await array.store();
  let token = await markOf(store);
  if (!token.startsWith(fingerprint)) {
    token = `${fingerprint} ${randomUUID()}`;
    if (layout) {
      await makeRoom(store);
      await createArray(layer, entry, layout);
    }
    await store.update(INCOMPLETE, () => [new TextEncoder().encode(token)]);
  }
  await array.cover(layer.box);
  return { mag: entry.mag, entry, shardShape: (await array.layout()).shardShape, store, token };
}

async function prepare(job: MagJob): Promise<Draft[]> {
  const fingerprint = await fingerprintOf(job);
  // At once, because each waits for the disk twice.
  return Promise.all(job.targets.map((target) => prepareTarget(job.layer, target, fingerprint)));
}

const tasksOf = (job: MagJob, drafts: readonly Draft[]): Work =>
  job.tasks(
    drafts.map(({ mag, entry, shardShape }) => ({ mag, entry, shardShape })),
    hash("sha256", drafts.map(({ token }) => token).join()).slice(0, 16),
  );

async function finish(job: MagJob, drafts: readonly Draft[]): Promise<void> {
  for (const { mag, store, token } of drafts) {
    if ((await markOf(store)) === token) continue;
    throw new FormatError(`Another run has taken over the mag ${magName(mag)} of ${job.layer.path}`);
  }
  for (const [index, { store }] of drafts.entries()) {
    // Nobody else writes to a mag that is not listed yet.
    if (job.targets[index].layout && isLocal(store.location)) await removeUnfinishedFiles(store.location);
  }
  const added = job.targets.flatMap(({ entry, layout }) => (layout ? [entry] : []));
  await (job.publish?.() ?? job.layer.list(added));
  await Promise.all(drafts.map(async ({ mag }) => unmark(await job.layer.array(mag).store())));
}

async function unmark(store: ByteStore): Promise<void> {
  await store.update(INCOMPLETE, () => []);
  await store.update(CHECKPOINT, () => []);
}

/** A job as a part of a larger flow. `plan` is called when the flow starts. */
export const jobFlow = (name: string, plan: () => Promise<MagJob>): Flow =>
  new Flow(name, async function* () {
    const job = await plan();
    if (job.targets.length === 0) return;
    if (inDryrun()) {
      const planned = job.targets.map(async ({ entry, layout }) => {
        const { shardShape } = layout ?? (await job.layer.array(entry.mag).layout());
        return { mag: entry.mag, entry, shardShape };
      });
      yield job.tasks(await Promise.all(planned), "");
      return;
    }
    const drafts = await prepare(job);
    yield [tasksOf(job, drafts), new Dependency()];
    await finish(job, drafts);
  });

/** Runs jobs as one, with a checkpoint in the first target's folder. */
export async function runJobs(all: readonly MagJob[], options: RunOptions): Promise<void> {
  const jobs = all.filter(({ targets }) => targets.length > 0);
  if (jobs.length === 0) return;
  const drafts: Draft[][] = [];
  for (const job of jobs) drafts.push(await prepare(job));
  const [[{ store }]] = drafts;
  const checkpoint = options.checkpoint ?? (isLocal(store.location) ? store.locate(CHECKPOINT) : undefined);
  const work = jobs.map((job, index) => tasksOf(job, drafts[index]));
  const bytes = jobs.reduce((sum, job) => sum + job.bytes, 0);
  await runTasks(work, bytes, { ...options, checkpoint });
  for (const [index, job] of jobs.entries()) await finish(job, drafts[index]);
}
