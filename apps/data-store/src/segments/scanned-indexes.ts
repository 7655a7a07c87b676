import { type AxisPositions, type BucketsById, type Layer, scanLayer, scanStamp } from "@lamella/dataset/node";
import { product } from "@lamella/geometry";
import { LRUCache } from "lru-cache";

const MAX_SCANNED_VOXELS = 2 ** 30;
/** An entry is one id in one bucket. */
const MAX_ENTRIES = 2 ** 21;
/** Remote voxels can change without a sign. */
const LIFETIME_MS = 24 * 3600_000;

class TooManyEntries extends Error {}

/** The indexes of small layers, each made by one scan when it is first asked for. */
export class ScannedIndexes {
  private readonly kept = new LRUCache<string, Promise<BucketsById | undefined>>({
    max: 200,
    maxSize: 2 * MAX_ENTRIES,
    ttl: LIFETIME_MS,
  });

  /** Undefined if the layer is too large. */
  async get(layer: Layer, at: AxisPositions = {}): Promise<BucketsById | undefined> {
    const finest = layer.getFinestMag();
    if (product(finest.boxInMag.size) > MAX_SCANNED_VOXELS) return undefined;
    const key = JSON.stringify([layer.path, finest.path, at, await scanStamp(layer)]);
    const known = this.kept.get(key);
    if (known) return known;
    let entries = 0;
    const scan = scanLayer(layer, at, () => {
      if (++entries > MAX_ENTRIES) throw new TooManyEntries();
    }).catch((error: unknown) => (error instanceof TooManyEntries ? undefined : Promise.reject(error)));
    this.kept.set(key, scan, { size: 1 });
    scan.then(
      // The cache takes a new size only with a new value.
      (index) => this.kept.set(key, Promise.resolve(index), { size: 1 + (index ? entries : 0) }),
      () => this.kept.delete(key),
    );
    return scan;
  }
}
