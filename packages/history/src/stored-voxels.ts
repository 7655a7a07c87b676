import {
  addressOf,
  decodeLabels,
  encodeLabels,
  finestPrefix,
  isUniform,
  type Labels,
  segmentIdsIn,
  UNPAINTED,
  type VoxelSource,
} from "@lamella/annotation";
import type { Versioned } from "@lamella/fossil";
import type { Lineage } from "./lineage";
import { keys, packBytes, unpackBytes } from "./records";

const ALL_BITS = 2n ** 64n - 1n;
const [ABSENT, PRESENT] = [packBytes(Uint8Array.of(0)), packBytes(Uint8Array.of(1))];
const NOTHING_PAINTED = packBytes(encodeLabels(UNPAINTED));

const bucketName = (key: string): string => `bucket/${key}`;
/** Ids count down, so that a layer's first key names its largest. */
const indexPrefix = (layerId: string, id: bigint): string =>
  `segment/${layerId}/${(ALL_BITS - id).toString(16).padStart(16, "0")}/`;

/** The buckets and the segment index of one version. */
export class StoredVoxels implements VoxelSource {
  constructor(private readonly lineage: Lineage) {}

  /** As `encodeLabels` makes them; undefined for a bucket that was never painted. */
  async encoded(key: string): Promise<Uint8Array | undefined> {
    const row = await this.lineage.get(bucketName(key));
    return row && unpackBytes(row);
  }

  async buckets(bucketKeys: readonly string[]): Promise<Labels[]> {
    const buckets: Labels[] = [];
    for (const key of bucketKeys) {
      const bytes = await this.encoded(key);
      buckets.push(bytes ? decodeLabels(bytes) : UNPAINTED);
    }
    return buckets;
  }

  async list(layerId: string, segmentId?: bigint): Promise<string[]> {
    const finest = finestPrefix(layerId);
    const prefix = segmentId === undefined ? bucketName(finest) : indexPrefix(layerId, segmentId);
    const gone = segmentId === undefined ? NOTHING_PAINTED : ABSENT;
    const listed: string[] = [];
    for await (const [name, { value }] of this.lineage.scan(prefix))
      if (Buffer.compare(value, gone) !== 0) listed.push(finest + name.slice(prefix.length));
    return listed;
  }

  /** The largest id that has ever been painted in a layer, be it erased by now. */
  async largestId(layerId: string): Promise<bigint> {
    const names = await this.lineage.firstNames(`segment/${layerId}/`);
    const [first] = names.sort();
    return first === undefined ? 0n : ALL_BITS - BigInt(`0x${first.split("/")[2]}`);
  }
}

/** Stores changed buckets, and for the finest ones which segments have come and gone. */
export function voxelPuts(
  owner: string,
  version: number,
  changes: Iterable<{ key: string; before: Labels; after: Labels }>,
): Versioned[] {
  const puts: Versioned[] = [];
  const put = (name: string, value: Uint8Array): void =>
    void puts.push({ key: keys.inherited(owner, name), version, value });
  for (const { key, before, after } of changes) {
    put(bucketName(key), isUniform(after, null) ? NOTHING_PAINTED : packBytes(encodeLabels(after)));
    const { layerId, level } = addressOf(key);
    if (level > 0) continue;
    const place = key.slice(finestPrefix(layerId).length);
    const [had, has] = [segmentIdsIn(before), segmentIdsIn(after)];
    for (const id of has) if (!had.has(id)) put(indexPrefix(layerId, id) + place, PRESENT);
    for (const id of had) if (!has.has(id)) put(indexPrefix(layerId, id) + place, ABSENT);
  }
  return puts;
}
