// Reads a folder of Neuroglancer meshes: multi-resolution, sharded or not, or the older single-resolution kind.
import { type Affine, add, chainAffines, IDENTITY, scale, scaling, translation, type Vec3 } from "@lamella/geometry";
import * as z from "zod";
import { damaged, FormatError } from "../errors";
import { decodeJsonText, parseJson, readJson } from "../json";
import { INFO_KEY, shardingSchema } from "../precomputed/info";
import { readSharded } from "../precomputed/sharded-values";
import { unpack } from "../precomputed/shards";
import { type ByteStore, readAll, withFile } from "../stores/store";
import { decodeManifest, type Manifest } from "./manifest";

const MAX_FRAGMENT_BYTES = 256 * 2 ** 20;

const multiResolutionInfo = z.looseObject({
  "@type": z.literal("neuroglancer_multilod_draco"),
  vertex_quantization_bits: z.int().min(1).max(16),
  transform: z
    .array(z.number())
    .length(12)
    .default([...IDENTITY]),
  lod_scale_multiplier: z.number().positive().default(1),
  sharding: shardingSchema.nullish(),
});
const legacyInfo = z.looseObject({ "@type": z.literal("neuroglancer_legacy_mesh").optional() });
const meshInfo = z.discriminatedUnion("@type", [multiResolutionInfo, legacyInfo]);
/** Names of files in the folder. */
const legacyManifest = z.object({ fragments: z.array(z.string().regex(/^(?!\.)[^/\\]+$/)) });

export type MultiResolutionInfo = z.infer<typeof multiResolutionInfo>;

export interface StoredLevel {
  /** The size of the details that it shows, in nanometres. */
  readonly resolution: number;
  /** To nanometres, from a fragment's cell plus its vertex divided by `steps`. */
  readonly transform: Affine;
  readonly fragments: readonly { readonly cell: Vec3; readonly bytes: number }[];
}

export interface StoredMesh {
  /** `raw` is a count of vertices, their positions as float32, and indices as uint32. */
  readonly encoding: "draco" | "raw";
  readonly steps: number;
  /** Changes when the mesh is written again. */
  readonly version: string;
  /** Finest first. */
  readonly levels: readonly StoredLevel[];
  readFragment(level: number, index: number): Promise<Uint8Array>;
}

/** cloud-volume compresses the files that it puts on a disk, and adds `.gz` to their names. */
async function readWhole(store: ByteStore, key: string): Promise<{ bytes: Uint8Array; version: string } | undefined> {
  for (const name of [key, `${key}.gz`]) {
    // With a dot in front, a name such as `7:0` is not taken for a URL.
    const found = await withFile(store, `./${name}`, async (file) => {
      if (file.size > MAX_FRAGMENT_BYTES) throw new FormatError(`${store.locate(name)} exceeds the limit of 256 MiB`);
      const bytes = unpack(await readAll(file), name === key ? "raw" : "gzip", MAX_FRAGMENT_BYTES);
      return { bytes, version: file.version };
    });
    if (found) return found;
  }
  return undefined;
}

const missing = (store: ByteStore, key: string): never => {
  throw new FormatError(`${store.locate(key)} is missing`);
};

async function legacyMesh(store: ByteStore, id: bigint): Promise<StoredMesh | undefined> {
  const [found, location] = [await readWhole(store, `${id}:0`), store.locate(`./${id}:0`)];
  if (!found) return undefined;
  const { fragments: names } = parseJson(decodeJsonText(found.bytes, location), legacyManifest, location);
  // Their lengths are not known before they are read.
  const fragments = names.map(() => ({ cell: [0, 0, 0] as const, bytes: 1 }));
  return {
    encoding: "raw",
    steps: 1,
    version: found.version,
    levels: [{ resolution: 1, transform: IDENTITY, fragments }],
    readFragment: async (_, index) => (await readWhole(store, names[index]))?.bytes ?? missing(store, names[index]),
  };
}

function levelsOf({ chunkShape, gridOrigin, levels }: Manifest, info: MultiResolutionInfo): StoredLevel[] {
  const { transform: m, lod_scale_multiplier: multiplier } = info;
  const shortestStep = Math.min(...[0, 1, 2].map((axis) => Math.hypot(m[axis], m[4 + axis], m[8 + axis])));
  return levels.map(({ scale: detail, offset, fragments }, level) => ({
    resolution: detail * multiplier * shortestStep,
    transform: [scaling(scale(chunkShape, 2 ** level)), translation(add(gridOrigin, offset)), m].reduce(chainAffines),
    fragments,
  }));
}

async function dracoMesh(store: ByteStore, info: MultiResolutionInfo, id: bigint): Promise<StoredMesh | undefined> {
  const sharded = info.sharding ? await readSharded(store, info.sharding, id) : undefined;
  const found = info.sharding ? sharded : await readWhole(store, `${id}.index`);
  if (!found) return undefined;
  const key = sharded?.key ?? `${id}`;
  let manifest: Manifest;
  try {
    manifest = decodeManifest(found.bytes);
  } catch (error) {
    throw damaged(`The mesh ${id} in ${store.location}`, error);
  }
  let total = 0;
  const ends = manifest.levels.map(({ fragments }) =>
    fragments.map(({ bytes }) => {
      total += bytes;
      return total;
    }),
  );
  const start = sharded ? sharded.offset - total : 0;
  return {
    encoding: "draco",
    steps: 2 ** info.vertex_quantization_bits - 1,
    version: found.version,
    levels: levelsOf(manifest, info),
    async readFragment(level, index) {
      const { bytes } = manifest.levels[level].fragments[index];
      if (start < 0 || bytes > MAX_FRAGMENT_BYTES)
        throw damaged(store.locate(key), `the mesh ${id} does not fit in it`);
      const read = await withFile(store, key, (file) => file.read(start + ends[level][index] - bytes, bytes));
      return read ?? missing(store, key);
    },
  };
}

/** Undefined if the folder has no mesh of that segment. */
export async function openStoredMesh(store: ByteStore, id: bigint): Promise<StoredMesh | undefined> {
  const info = await readJson(store, INFO_KEY, meshInfo);
  const name = BigInt.asUintN(64, id);
  return info?.["@type"] === "neuroglancer_multilod_draco" ? dracoMesh(store, info, name) : legacyMesh(store, name);
}
