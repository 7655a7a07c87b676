import { refuse } from "../model/errors";
import type { VolumeLayer } from "../model/volume-layers";
import { largestIdOf } from "../model/volume-values";
import { MAX_IDS_PER_LEASE, type SegmentIdRange } from "./protocol";

/** Small types have few ids to spare. A lease is topped up at half. */
const leaseSize = ({ dtype }: VolumeLayer): number => (dtype.endsWith("t8") ? 4 : dtype.endsWith("16") ? 40 : 200);

interface Range {
  readonly layerId: string;
  first: bigint;
  readonly end: bigint;
}

/** The layer's largest id may have been raised since the range was leased. */
function firstFree({ first }: Range, { largestSegmentId }: VolumeLayer): bigint {
  const largest = BigInt(largestSegmentId);
  return first > largest ? first : largest + 1n;
}

/** The segment ids that the server has leased to one client, layer by layer. */
export class SegmentIdPool {
  #ranges: Range[] = [];
  readonly #asked = new Set<string>();
  readonly #wanted = new Map<string, number>();

  isStocked(layer: VolumeLayer): boolean {
    return this.#available(layer) >= Math.max(1, this.#wanted.get(layer.id) ?? 0);
  }

  /** Raises the stock for one large edit. */
  want(layerId: string, count: number): void {
    this.#wanted.set(layerId, count);
  }

  /** The leases to ask for now. Each is returned once, until it is granted or `forgetRequests` is called. */
  requests(layers: readonly VolumeLayer[]): { layerId: string; count: number; above: string }[] {
    return layers.flatMap((layer) => {
      const wanted = this.#wanted.get(layer.id) ?? 0;
      if (this.#asked.has(layer.id) || this.#available(layer) >= Math.max(wanted, leaseSize(layer) / 2)) return [];
      this.#asked.add(layer.id);
      return [
        {
          layerId: layer.id,
          count: Math.min(MAX_IDS_PER_LEASE, leaseSize(layer) + wanted),
          above: layer.largestSegmentId,
        },
      ];
    });
  }

  forgetRequests(): void {
    this.#asked.clear();
  }

  add({ layerId, first, end }: SegmentIdRange): void {
    this.#asked.delete(layerId);
    this.#ranges.push({ layerId, first: BigInt(first), end: BigInt(end) });
  }

  /** Skips listed ids: people type ids and scripts choose their own, and neither knows of leases. */
  take(layer: VolumeLayer): bigint {
    this.#wanted.delete(layer.id);
    for (const range of this.#usable(layer)) {
      range.first = firstFree(range, layer);
      while (range.first < range.end) {
        if (range.first > largestIdOf(layer.dtype))
          refuse(`No new id is left in the layer “${layer.name}”, whose type is ${layer.dtype}. Type a free one`);
        const id = range.first++;
        if (!layer.segments.has(String(id))) return id;
      }
    }
    return refuse("No new segment can be made until the server is reached again");
  }

  /** Gives up every id, newest range first. */
  drain(): SegmentIdRange[] {
    const ranges = this.#ranges.reverse().filter(({ first, end }) => first < end);
    this.#ranges = [];
    return ranges.map(({ layerId, first, end }) => ({ layerId, first: String(first), end: String(end) }));
  }

  #usable(layer: VolumeLayer): Range[] {
    return this.#ranges.filter((range) => range.layerId === layer.id && firstFree(range, layer) < range.end);
  }

  #available(layer: VolumeLayer): number {
    return this.#usable(layer).reduce((sum, range) => sum + Number(range.end - firstFree(range, layer)), 0);
  }
}
