import { join } from "node:path";
import { Dataset, datasetStamp } from "@lamella/dataset/node";
import { LRUCache } from "lru-cache";

const MAX_OPEN_DATASETS = 200;
const MAX_SUMMARIES_PER_DATASET = 100;

/** Voxels can change without the properties file, so what is derived from them is kept only this long. */
const SUMMARY_LIFETIME_MS = 10 * 60_000;

/** A dataset, with the small things that were computed from it. */
export class OpenDataset {
  private readonly summaries = new LRUCache<string, Promise<unknown>>({
    max: MAX_SUMMARIES_PER_DATASET,
    ttl: SUMMARY_LIFETIME_MS,
  });

  constructor(
    readonly dataset: Dataset,
    readonly stamp: string,
  ) {}

  /** Computes once for all who ask. A failure is not kept. */
  summary<Value>(key: string, compute: () => Promise<Value>): Promise<Value> {
    const known = this.summaries.get(key) as Promise<Value> | undefined;
    if (known) return known;
    const computed = compute();
    this.summaries.set(key, computed);
    computed.catch(() => this.summaries.delete(key));
    return computed;
  }
}

/** Keeps datasets open between requests, and opens one again when its metadata has changed. */
export class OpenDatasets {
  private readonly opened = new LRUCache<string, OpenDataset>({ max: MAX_OPEN_DATASETS });

  constructor(private readonly root: string) {}

  /** Undefined if the folder is gone. */
  async get(directory: string): Promise<OpenDataset | undefined> {
    const path = join(this.root, directory);
    const stamp = await datasetStamp(path);
    if (!stamp) return undefined;
    const known = this.opened.get(directory);
    if (known?.stamp === stamp) return known;
    const fresh = new OpenDataset(await Dataset.open(path), stamp);
    this.opened.set(directory, fresh);
    return fresh;
  }
}
