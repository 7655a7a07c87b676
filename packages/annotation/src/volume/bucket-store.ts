import { finestPrefix } from "./addresses";
import { equalRuns, isUniform, type Labels, UNPAINTED } from "./runs";

/** The stored voxels of one version of an annotation. */
export interface VoxelSource {
  /** In the order asked. */
  buckets(keys: readonly string[]): Promise<Labels[]>;
  /** The keys of a layer's finest buckets that hold paint or, with an id, a voxel of that segment. */
  list(layerId: string, segmentId?: bigint): Promise<string[]>;
}

/** Where a store gets what it lacks. `fetch` ends by calling the store's `receive`. */
export interface BucketSupply extends Pick<VoxelSource, "list"> {
  fetch(keys: readonly string[]): Promise<void>;
}

/** A run takes about 16 bytes, and a bucket as much as this many runs besides. */
const RUNS_PER_BUCKET = 16;
const DEFAULT_BUDGET_IN_RUNS = 4_000_000;

const weightOf = (labels: Labels | undefined): number => (labels ? RUNS_PER_BUCKET + labels.ends.length : 0);

const unreachable = (): Promise<never> => Promise.reject(new Error("This copy of the annotation has no voxels"));

/**
 * The painted buckets of all of an annotation's layers, at every mag, by `bucketKey`. A new annotation has them all in
 * memory; a stored one loads those that are asked for. A deleted layer's buckets stay, so that undo moves no voxels.
 */
export class BucketStore {
  /** Oldest first. */
  readonly #known = new Map<string, Labels>();
  /** What the changed buckets held at the last `takeChanges`. They exist only here, so they are never dropped. */
  #before = new Map<string, Labels>();
  #supply?: BucketSupply;
  #weight = 0;
  readonly #listeners = new Set<(key: string) => void>();

  /** Whether all buckets are in memory. */
  get isWhole(): boolean {
    return !this.#supply;
  }

  /** From now on, a bucket that is not in memory is unknown rather than unpainted. */
  supplyBy(supply: BucketSupply = { fetch: unreachable, list: unreachable }): void {
    this.#supply = supply;
  }

  /** For a copy that stays at one version. */
  readFrom(source: VoxelSource): void {
    this.supplyBy({
      list: (layerId, segmentId) => source.list(layerId, segmentId),
      fetch: async (keys) => {
        const buckets = await source.buckets(keys);
        this.trim();
        this.receive(keys, buckets);
      },
    });
  }

  /** Undefined while the bucket is unknown. */
  peek(key: string): Labels | undefined {
    return this.#known.get(key) ?? (this.#supply ? undefined : UNPAINTED);
  }

  /** In the order asked. */
  async read(keys: readonly string[]): Promise<Labels[]> {
    const found = keys.map((key) => this.peek(key));
    for (;;) {
      const missing = new Set(keys.filter((_, index) => !found[index]));
      if (missing.size === 0) return found.filter((labels) => labels !== undefined);
      await this.#supply?.fetch([...missing]);
      for (const [index, key] of keys.entries()) found[index] = this.peek(key) ?? found[index];
    }
  }

  /** The segment index: the keys of a layer's finest buckets that hold paint or, with an id, that segment. Sorted. */
  async list(layerId: string, segmentId?: bigint): Promise<string[]> {
    const keys = new Set(await this.#supply?.list(layerId, segmentId));
    const prefix = finestPrefix(layerId);
    for (const [key, labels] of this.#known) {
      if (!key.startsWith(prefix)) continue;
      if (segmentId === undefined ? isUniform(labels, null) : !labels.values.includes(segmentId)) keys.delete(key);
      else keys.add(key);
    }
    return [...keys].sort();
  }

  /** Those in memory that hold paint. */
  painted(): [key: string, labels: Labels][] {
    return [...this.#known].filter(([, labels]) => !isUniform(labels, null));
  }

  /** Calls back, in the middle of an edit, for each bucket that it changes or may have changed. */
  subscribe(listener: (key: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** For the reducer. Undefined says that the bucket has changed in a way that cannot be worked out here. */
  change(key: string, labels: Labels | undefined): void {
    const before = this.peek(key);
    if (before && !this.#before.has(key)) this.#before.set(key, before);
    this.#put(key, labels);
    for (const listener of this.#listeners) listener(key);
  }

  /** Takes stored buckets, but for those that are known by now. */
  receive(keys: readonly string[], buckets: readonly Labels[]): void {
    for (const [index, key] of keys.entries()) if (!this.#known.has(key)) this.#put(key, buckets[index]);
  }

  /** What has changed since the last call. The caller sees to it that the supply has it before the next `trim`. */
  takeChanges(): { key: string; before: Labels; after: Labels }[] {
    const changes = [...this.#before].flatMap(([key, before]) => {
      const after = this.#known.get(key);
      return after && !equalRuns(before, after) ? [{ key, before, after }] : [];
    });
    this.#before = new Map();
    return changes;
  }

  /** Drops the oldest buckets that can be loaded again, until the rest fit the budget. */
  trim(budgetInRuns = DEFAULT_BUDGET_IN_RUNS): void {
    if (!this.#supply) return;
    for (const key of this.#known.keys()) {
      if (this.#weight <= budgetInRuns) return;
      if (!this.#before.has(key)) this.#put(key, undefined);
    }
  }

  #put(key: string, labels: Labels | undefined): void {
    this.#weight += weightOf(labels) - weightOf(this.#known.get(key));
    this.#known.delete(key);
    if (labels) this.#known.set(key, labels);
  }
}
