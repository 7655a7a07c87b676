import {
  AXES,
  type Box,
  BUCKET_EDGE,
  boxContains,
  boxInMag,
  equal,
  perAxis,
  scale,
  type Vec3,
} from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";
import { type BucketAddress, type BucketResult, bucketBytes } from "./bucket";
import { Urgency, type WantedBucket } from "./layer-plan";

export interface Bucket {
  /** Never used twice, so a reloaded bucket is not mistaken for its predecessor. */
  readonly serial: number;
  readonly level: number;
  /** Undefined if all are zero. */
  readonly voxels: Uint8Array | undefined;
  /** Grows with every use; the lowest is evicted first. */
  lastUsed: number;
}

interface Failure {
  readonly message: string;
  readonly attempts: number;
  /** False while it waits for its next attempt. */
  due: boolean;
}

/** One counter for all caches, so that their buckets can be ranked together. */
let clock = 0;

/** What is known of one source's buckets: loaded, on the way, failed or wanted. */
export class BucketCache {
  readonly loaded = new Map<number, Bucket>();
  /** For each bucket on the way, whether its voxels have changed since it was asked for. */
  readonly loading = new Map<number, boolean>();
  /** Loaded buckets whose voxels have changed. They stay on show until they have been loaded again. */
  private readonly stale = new Set<number>();
  readonly failures = new Map<number, Failure>();
  /** Most urgent first. */
  wanted = new Map<number, WantedBucket>();
  /** Whether something on show has arrived or failed since the owner last cleared this. */
  changed = false;
  private readonly grids: readonly Box[];

  constructor(readonly source: LayerSource) {
    this.grids = source.mags.map((mag) => boxInMag(source.boundingBox, scale(mag, BUCKET_EDGE)));
  }

  /** For a bucket inside the source's box. */
  keyOf(level: number, [x, y, z]: Vec3): number {
    const { topLeft, size } = this.grids[level];
    return (((z - topLeft[2]) * size[1] + y - topLeft[1]) * size[0] + x - topLeft[0]) * this.grids.length + level;
  }

  want(buckets: readonly WantedBucket[]): void {
    this.wanted = new Map();
    for (const bucket of buckets) {
      const key = this.keyOf(bucket.level, bucket.position);
      if (!this.wanted.has(key)) this.wanted.set(key, bucket);
    }
    for (const key of this.failures.keys()) if (!this.wanted.has(key)) this.failures.delete(key);
    for (const key of this.stale) this.outdate(key);
  }

  /** Says that the voxels of these buckets, or of all, have changed. */
  refresh(addresses?: Iterable<BucketAddress>): void {
    const keys = addresses
      ? [...addresses].flatMap(({ mag, position }) => {
          const level = this.source.mags.findIndex((own) => equal(own, mag));
          return level >= 0 && boxContains(this.grids[level], position) ? [this.keyOf(level, position)] : [];
        })
      : [...this.loaded.keys(), ...this.loading.keys()];
    for (const key of keys) {
      if (this.loading.has(key)) this.loading.set(key, true);
      if (this.loaded.has(key)) this.outdate(key);
    }
  }

  /** The bucket itself, or else the finest loaded one that covers it. */
  best(level: number, position: Vec3): Bucket | undefined {
    const { mags } = this.source;
    for (let coarser = level; coarser < mags.length; coarser++) {
      if (AXES.some((axis) => mags[coarser][axis] < mags[level][axis])) continue;
      const covering = perAxis((axis) => Math.floor((position[axis] * mags[level][axis]) / mags[coarser][axis]));
      const bucket = this.loaded.get(this.keyOf(coarser, covering));
      if (!bucket) continue;
      bucket.lastUsed = ++clock;
      return bucket;
    }
    return undefined;
  }

  /** The wanted buckets that should be asked for now, most urgent first. */
  *toLoad(): Generator<[number, WantedBucket]> {
    for (const entry of this.wanted) {
      const [key] = entry;
      if (!this.isCurrent(key) && !this.loading.has(key) && this.failures.get(key)?.due !== false) yield entry;
    }
  }

  /** Whether a bucket on show has neither arrived nor failed. */
  get waiting(): boolean {
    for (const [key, { urgency }] of this.wanted) {
      if (urgency === Urgency.visible && !this.isCurrent(key) && !this.failures.has(key)) return true;
    }
    return false;
  }

  receive(key: number, level: number, result: BucketResult): void {
    const isOutdated = this.loading.get(key);
    this.loading.delete(key);
    const wanted = this.wanted.get(key);
    const shown = wanted !== undefined && wanted.urgency !== Urgency.ahead;
    const previous = this.failures.get(key);
    const expected = bucketBytes(this.source);
    if ("error" in result || (result.voxels && result.voxels.length !== expected)) {
      const message = "error" in result ? result.error : `A bucket has ${result.voxels?.length} bytes, not ${expected}`;
      if (wanted) this.failures.set(key, { message, attempts: (previous?.attempts ?? 0) + 1, due: false });
      this.changed ||= wanted?.urgency === Urgency.visible && previous?.message !== message;
      return;
    }
    this.failures.delete(key);
    this.loaded.set(key, { serial: ++clock, level, voxels: result.voxels, lastUsed: clock });
    if (isOutdated) this.outdate(key);
    else this.stale.delete(key);
    // A preview changes nothing on screen once the finer buckets are all there.
    this.changed ||= shown && (wanted.urgency === Urgency.visible || this.waiting || this.failures.size > 0);
  }

  private isCurrent(key: number): boolean {
    return this.loaded.has(key) && !this.stale.has(key);
  }

  /** What nobody looks at is dropped, so that its old voxels cannot come into view later. */
  private outdate(key: number): void {
    if (this.wanted.has(key)) this.stale.add(key);
    else for (const holder of [this.loaded, this.stale]) holder.delete(key);
  }
}
