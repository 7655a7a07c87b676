import { bucketBox, inBatches, type VoxelReader } from "@lamella/annotation";
import { equal, intersectBoxes, isEmptyBox, type Mag, type Vec3 } from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";
import type { LoadBuckets } from "@lamella/viewer";

/** Many of these are the very arrays that the viewer holds. */
const CACHE_BYTES = 256 * 2 ** 20;
const BYTES_PER_ENTRY = 256;

const NEVER = new AbortController().signal;

const sizeOf = (bytes: Uint8Array | undefined): number => BYTES_PER_ENTRY + (bytes?.length ?? 0);

/** Reads a dataset's layers, and keeps the latest buckets, since each stroke needs those beneath it again. */
export class DatasetReaders {
  /** Least recently used first. */
  readonly #cache = new Map<string, Uint8Array | undefined>();
  #bytes = 0;

  reader(load: LoadBuckets, source: LayerSource, signal = NEVER): VoxelReader {
    const { url, channel, additionalAxes = [], dtype, boundingBox: box, mags } = source;
    const read = async (mag: Mag, positions: readonly Vec3[]): Promise<(Uint8Array | undefined)[]> => {
      const keys = positions.map((position) =>
        [url, channel, additionalAxes.map(({ value }) => value), mag, position].join(),
      );
      const found = keys.map((key) => this.#cache.get(key));
      const exists = (position: Vec3): boolean =>
        mags.some((own) => equal(own, mag)) && !isEmptyBox(intersectBoxes(bucketBox(mag, position), box));
      const missing = [...keys.keys()].filter((index) => !this.#cache.has(keys[index]) && exists(positions[index]));
      for (const batch of inBatches(missing)) {
        const results = await load(
          source,
          batch.map((index) => ({ mag, position: positions[index] })),
          signal,
        );
        for (const [at, result] of results.entries()) {
          if ("error" in result) throw new Error(result.error);
          found[batch[at]] = result.voxels;
        }
      }
      for (const [index, key] of keys.entries()) this.#keep(key, found[index]);
      return found;
    };
    return { dtype, box, mags, read };
  }

  clear(): void {
    this.#cache.clear();
    this.#bytes = 0;
  }

  #keep(key: string, bytes: Uint8Array | undefined): void {
    this.#drop(key);
    this.#cache.set(key, bytes);
    this.#bytes += sizeOf(bytes);
    for (const oldest of this.#cache.keys()) {
      if (this.#bytes <= CACHE_BYTES) return;
      this.#drop(oldest);
    }
  }

  #drop(key: string): void {
    if (this.#cache.has(key)) this.#bytes -= sizeOf(this.#cache.get(key));
    this.#cache.delete(key);
  }
}
