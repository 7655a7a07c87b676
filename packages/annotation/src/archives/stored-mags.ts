import { setImmediate } from "node:timers/promises";
import {
  arrayFormat,
  type Block,
  type ByteStore,
  type ChunkedArray,
  copyBlock,
  isAllZero,
  visitChunks,
} from "@lamella/formats/node";
import {
  AXES,
  allocateValues,
  BUCKET_EDGE,
  compareMags,
  type Mag,
  parseMag,
  perAxis,
  type Vec3,
} from "@lamella/geometry";
import type { AdditionalCoordinates } from "../model/values";
import { bucketsIn } from "../volume/addresses";
import { BUCKET_VOXELS, combineRuns, idRunsOf, type LabelChanges, runsOf, uniformRuns } from "../volume/runs";

/** One mag in a volume layer's ZIP. */
export interface StoredMag {
  readonly mag: Mag;
  readonly array: ChunkedArray;
  /** The place of each file in the array's grid of shards. */
  readonly shards: number[][];
}

export interface StoredBucket {
  readonly position: Vec3;
  readonly at: AdditionalCoordinates;
  readonly changes: LabelChanges;
}

const METADATA = /^((?:.*\/)?(\d+|\d+-\d+-\d+)\/)(header\.wkw|zarr\.json)$/;
const WKW_FILE = /^z(\d+)\/y(\d+)\/x(\d+)\.wkw$/;
const ZARR_FILE = /^(?:c[./])?\d+(?:[./]\d+)+$/;

let storesMade = 0;

function storeOver(files: ReadonlyMap<string, Uint8Array>, folder: string): ByteStore {
  // Decoded chunks are cached by place and version, and every ZIP has the same places.
  const version = `zip ${++storesMade}`;
  return {
    location: folder,
    locate: (key) => folder + key,
    async open(key) {
      const bytes = files.get(folder + key);
      const read = async (offset: number, length: number): Promise<Uint8Array> => {
        if (!bytes || offset + length > bytes.length) throw new Error(`${folder}${key} is cut short`);
        return bytes.subarray(offset, offset + length);
      };
      return bytes && { size: bytes.length, version, read, close: async () => undefined };
    },
    update: () => Promise.reject(new Error("A ZIP is only read")),
  };
}

function shardOf(key: string): number[] | undefined {
  const cube = WKW_FILE.exec(key);
  if (cube) return [0, Number(cube[3]), Number(cube[2]), Number(cube[1])];
  return ZARR_FILE.test(key) ? key.match(/\d+/g)?.map(Number) : undefined;
}

/** The WKW or Zarr 3 arrays among these files, finest first. */
export async function openStoredMags(files: ReadonlyMap<string, Uint8Array>): Promise<StoredMag[]> {
  const mags: StoredMag[] = [];
  const unclaimed = new Set([...files.keys()].filter((path) => /\.wkw$|\/c[./][\d./]+$/.test(path)));
  for (const path of files.keys()) {
    const [, folder, name, file] = METADATA.exec(path) ?? [];
    const array = folder && (await arrayFormat(file === "header.wkw" ? "wkw" : "zarr3").open(storeOver(files, folder)));
    if (!array) continue;
    const inside = [...files.keys()].filter((other) => other.startsWith(folder));
    for (const other of inside) unclaimed.delete(other);
    const shards = inside.map((other) => shardOf(other.slice(folder.length))).filter((shard) => shard !== undefined);
    mags.push({ mag: parseMag(name), array, shards });
  }
  for (const path of unclaimed)
    throw new Error(`${path} has no header.wkw or zarr.json in a folder named after its mag`);
  return mags.sort((a, b) => compareMags(a.mag, b.mag));
}

/** The dimensions of x, y and z, and the names of those beyond them and the channel. */
export function axesOf({ shape, axisNames = [] }: ChunkedArray): { space: Vec3; others: [number, string][] } {
  const named = perAxis((axis) => axisNames.indexOf("xyz"[axis]));
  const space = named.includes(-1) ? perAxis((axis) => shape.length - 3 + axis) : named;
  const rest = shape
    .map((_, index): [number, string] => [index, axisNames[index] ?? "c"])
    .filter(([index]) => !space.includes(index));
  if (space[0] < 0 || rest.some(([index, name]) => name === "c" && shape[index] > 1))
    throw new Error("a volume layer has the axes x, y and z, and one channel");
  return { space, others: rest.filter(([, name]) => name !== "c") };
}

function* bucketsOf(array: ChunkedArray, chunk: Block): Generator<StoredBucket> {
  const { space, others } = axesOf(array);
  const box = {
    topLeft: perAxis((axis) => chunk.origin[space[axis]]),
    size: perAxis((axis) => chunk.shape[space[axis]]),
  };
  const places = others.reduce<number[][]>(
    (partial, [index]) =>
      partial.flatMap((origin) =>
        Array.from({ length: chunk.shape[index] }, (_, step) => origin.with(index, origin[index] + step)),
      ),
    [[...chunk.origin]],
  );
  const shape = chunk.shape.map((_, index) => (space.includes(index) ? BUCKET_EDGE : 1));
  const strides = shape.map((_, index) => BUCKET_EDGE ** Math.max(0, space.indexOf(index)));
  const isAligned = box.size.every((extent) => extent % BUCKET_EDGE === 0);
  for (const place of places) {
    for (const position of bucketsIn(box, [1, 1, 1])) {
      const origin = [...place];
      for (const axis of AXES) origin[space[axis]] = position[axis] * BUCKET_EDGE;
      const [data, covered] = [
        allocateValues(array.dtype, BUCKET_VOXELS),
        new Uint8Array(isAligned ? 0 : BUCKET_VOXELS),
      ];
      copyBlock(chunk, { origin, shape, strides, data });
      if (!isAligned)
        copyBlock(
          { ...chunk, strides: strides.map(() => 0), data: Uint8Array.of(1) },
          { origin, shape, strides, data: covered },
        );
      const ids = idRunsOf(data);
      const negative = ids.values.find((id) => id < 0n);
      if (negative !== undefined) throw new Error(`it holds the negative id ${negative}`);
      const isCovered = isAligned ? uniformRuns(true) : runsOf(covered, Boolean);
      yield {
        position,
        at: others.map(([index, name]) => ({ name, value: place[index] })),
        changes: combineRuns(ids, isCovered, (id, inside) => (inside ? id : undefined)),
      };
    }
  }
}

/** A chunk that has a file to itself counts even if it is all zeros, as it hides the fallback layer. */
export async function visitBuckets({ array, shards }: StoredMag, visit: (bucket: StoredBucket) => void): Promise<void> {
  const isSharded = array.shardShape.some((extent, index) => extent !== array.chunkShape[index]);
  for (const shard of shards) {
    if (shard.length !== array.shape.length)
      throw new Error(`the chunk ${shard.join(".")} has the wrong number of axes`);
    const region = { origin: shard.map((index, axis) => index * array.shardShape[axis]), shape: array.shardShape };
    await visitChunks(array, region, (chunk) => {
      if (!isSharded || !isAllZero(chunk.data)) for (const bucket of bucketsOf(array, chunk)) visit(bucket);
    });
    // The process serves others meanwhile.
    await setImmediate();
  }
}
