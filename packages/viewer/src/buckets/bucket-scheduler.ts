import type { LayerSource } from "@lamella/scene";
import { type BucketResult, bucketBytes, type LoadBuckets } from "./bucket";
import { type Bucket, BucketCache } from "./bucket-cache";
import type { WantedBucket } from "./layer-plan";

/** Browsers open six connections to a host; two stay free for the rest of the page. */
const PARALLEL_BATCHES = 4;
const MAX_BUCKETS_PER_BATCH = 48;
const MAX_BYTES_PER_BATCH = 6 * 2 ** 20;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 15_000;

/** What an entry costs apart from its voxels, so that buckets of zeros cannot pile up for free. */
const BYTES_PER_ENTRY = 256;

interface Batch {
  readonly cache: BucketCache;
  readonly buckets: readonly (readonly [number, WantedBucket])[];
  readonly controller: AbortController;
}

const bytesOf = (bucket: Bucket): number => BYTES_PER_ENTRY + (bucket.voxels?.length ?? 0);

/** Loads what the caches of all layers want, most urgent first, and keeps them within one budget. */
export class BucketScheduler {
  private readonly caches = new Set<BucketCache>();
  private readonly batches = new Set<Batch>();
  private readonly retries = new Set<ReturnType<typeof setTimeout>>();

  /** `onBatch` is called after each batch has been taken in. */
  constructor(
    private readonly load: LoadBuckets,
    private readonly budgetBytes: number,
    private readonly onBatch: () => void,
  ) {}

  open(source: LayerSource): BucketCache {
    const cache = new BucketCache(source);
    this.caches.add(cache);
    return cache;
  }

  close(cache: BucketCache): void {
    cache.want([]);
    this.caches.delete(cache);
    this.update();
  }

  get bytes(): number {
    let total = 0;
    for (const cache of this.caches) for (const bucket of cache.loaded.values()) total += bytesOf(bucket);
    return total;
  }

  /** Call after a cache's wishes have changed. */
  update(): void {
    for (const batch of this.batches) {
      if (batch.buckets.some(([key]) => batch.cache.wanted.has(key))) continue;
      this.batches.delete(batch);
      for (const [key] of batch.buckets) batch.cache.loading.delete(key);
      batch.controller.abort();
    }
    while (this.batches.size < PARALLEL_BATCHES) {
      const batch = this.nextBatch();
      if (!batch) return;
      void this.run(batch);
    }
  }

  dispose(): void {
    for (const cache of this.caches) cache.want([]);
    for (const retry of this.retries) clearTimeout(retry);
    this.caches.clear();
    this.update();
  }

  private nextBatch(): Batch | undefined {
    const heads = [...this.caches].flatMap((cache) => {
      const [head] = cache.toLoad();
      return head ? [{ cache, ...head[1] }] : [];
    });
    const first = heads.sort((a, b) => a.urgency - b.urgency || a.distance - b.distance).at(0);
    if (!first) return undefined;
    const size = Math.min(MAX_BUCKETS_PER_BATCH, MAX_BYTES_PER_BATCH / bucketBytes(first.cache.source));
    const buckets: [number, WantedBucket][] = [];
    for (const entry of first.cache.toLoad()) {
      if (buckets.length >= size || entry[1].urgency !== first.urgency) break;
      buckets.push(entry);
    }
    return { cache: first.cache, buckets, controller: new AbortController() };
  }

  private async run(batch: Batch): Promise<void> {
    const { cache, buckets, controller } = batch;
    this.batches.add(batch);
    for (const [key] of buckets) cache.loading.set(key, false);
    const addresses = buckets.map(([, { level, position }]) => ({ mag: cache.source.mags[level], position }));
    const results: readonly BucketResult[] = await this.load(cache.source, addresses, controller.signal).catch(
      (error) => addresses.map(() => ({ error: error instanceof Error ? error.message : String(error) })),
    );
    if (controller.signal.aborted) return;
    this.batches.delete(batch);
    for (const [index, [key, { level }]] of buckets.entries()) {
      cache.receive(key, level, results[index] ?? { error: "The answer ended before this bucket" });
    }
    this.retryLater(batch);
    this.evict();
    this.update();
    this.onBatch();
  }

  private retryLater({ cache, buckets }: Batch): void {
    const failures = buckets.flatMap(([key]) => cache.failures.get(key) ?? []);
    if (failures.length === 0) return;
    const attempts = Math.min(...failures.map((failure) => failure.attempts));
    const retry = setTimeout(
      () => {
        this.retries.delete(retry);
        for (const failure of failures) failure.due = true;
        this.update();
      },
      Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (attempts - 1)),
    );
    this.retries.add(retry);
  }

  /** Frees a tenth more than it must, so that the sort is rare. */
  private evict(): void {
    let { bytes } = this;
    if (bytes <= this.budgetBytes) return;
    const unwanted = [...this.caches].flatMap((cache) =>
      [...cache.loaded].filter(([key]) => !cache.wanted.has(key)).map(([key, bucket]) => ({ cache, key, bucket })),
    );
    for (const { cache, key, bucket } of unwanted.sort((a, b) => a.bucket.lastUsed - b.bucket.lastUsed)) {
      if (bytes <= this.budgetBytes * 0.9) return;
      cache.loaded.delete(key);
      bytes -= bytesOf(bucket);
    }
  }
}
