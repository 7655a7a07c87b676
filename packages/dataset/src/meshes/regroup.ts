// Tasks find things by place, and shards hold them by id. In between, each task leaves one file, in which the task of
// each shard finds its part with three reads.
import { dirname, join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { FormatError, openStore, readSharded, type Sharding, shardKeyOf, writeShard } from "@lamella/formats/node";

export interface Regrouping {
  /** A local folder for the files in between. */
  readonly folder: string;
  /** How many tasks write there. */
  readonly parts: number;
  /** Of the result. */
  readonly sharding: Sharding;
}

export function shardingFor(shards: number, encoding: Sharding["data_encoding"]): Sharding {
  return {
    "@type": "neuroglancer_uint64_sharded_v1",
    hash: "murmurhash3_x86_128",
    preshift_bits: 0,
    minishard_bits: 6,
    shard_bits: Math.max(0, Math.ceil(Math.log2(shards))),
    minishard_index_encoding: "gzip",
    data_encoding: encoding,
  };
}

/** A part is itself a shard, with the result's shard numbers for ids. */
const partSharding = ({ sharding }: Regrouping): Sharding => ({
  hash: "identity",
  preshift_bits: 0,
  minishard_bits: sharding.shard_bits,
  shard_bits: 0,
});

export async function writePart<Value>(plan: Regrouping, part: number, values: Map<bigint, Value>): Promise<void> {
  const shards = Array.from({ length: 2 ** plan.sharding.shard_bits }, (): [bigint, Value][] => []);
  for (const entry of values) shards[Number.parseInt(shardKeyOf(entry[0], plan.sharding), 16)].push(entry);
  const entries = shards.map((listed, shard) => ({ id: BigInt(shard), bytes: serialize(listed) }));
  await writeShard(openStore(join(plan.folder, `${part}`)), partSharding(plan), entries);
}

/** What all parts have for the ids of one shard. */
export async function readShard<Value>(plan: Regrouping, shard: number): Promise<Map<bigint, Value[]>> {
  const gathered = new Map<bigint, Value[]>();
  for (let part = 0; part < plan.parts; part++) {
    const store = openStore(join(plan.folder, `${part}`));
    const found = await readSharded(store, partSharding(plan), BigInt(shard));
    if (!found) throw new FormatError(`${store.location} is gone. Delete ${dirname(plan.folder)} and start again`);
    for (const [id, value] of deserialize(found.bytes) as [bigint, Value][]) {
      const values = gathered.get(id) ?? [];
      gathered.set(id, values);
      values.push(value);
    }
  }
  return gathered;
}
