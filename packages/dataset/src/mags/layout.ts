import { FormatError } from "@lamella/formats/node";
import { type Box, BUCKET_EDGE, boxInMag, divide, multiply, product, type Vec3 } from "@lamella/geometry";
import type { MagLayout, MagOptions } from "../terms";

export const vectorOf = (shape: Vec3 | number): Vec3 => (typeof shape === "number" ? [shape, shape, shape] : shape);

const CHUNK_SHAPE = vectorOf(BUCKET_EDGE);

/** As in WEBKNOSSOS. */
export const DEFAULT_LAYOUT: MagLayout = { chunkShape: CHUNK_SHAPE, shardShape: vectorOf(1024), compress: true };

/** One chunk deep, so that a task fills whole files from 32 slices. */
export const SHARD_SHAPE: Vec3 = [1024, 1024, 32];

/** Formats without shards get larger chunks, for fewer files. */
export function layoutOf(format: string): MagLayout {
  if (format === "zarr3") return { chunkShape: [32, 32, 32], shardShape: SHARD_SHAPE, compress: true };
  if (format === "wkw") return { chunkShape: [32, 32, 32], shardShape: [256, 256, 256], compress: true };
  return { chunkShape: [64, 64, 64], shardShape: [64, 64, 64], compress: true };
}

const ENOUGH_SHARDS = 8;

/** For a mag that tasks fill, each a shard: narrow enough that several cores have work. */
export function layoutForTasks(box: Box, format: string): MagLayout {
  if (format !== "zarr3") return layoutOf(format);
  const shapes = [1, 2, 4].map((parts) => divide(SHARD_SHAPE, [parts, parts, 1]));
  const shardShape = shapes.find((shape) => product(boxInMag(box, shape).size) >= ENOUGH_SHARDS) ?? shapes[2];
  return { ...layoutOf(format), shardShape };
}

const arePowersOfTwo = (shape: Vec3): boolean =>
  shape.length === 3 && shape.every((extent) => extent >= 1 && Number.isInteger(Math.log2(extent)));

/** What `options` leave open comes from `defaults`. */
export function layoutFrom(options: MagOptions, defaults: MagLayout): MagLayout {
  const { chunksPerShard, shardShape, compress = defaults.compress } = options;
  if (chunksPerShard !== undefined && shardShape !== undefined) {
    throw new FormatError("Give chunksPerShard or shardShape, not both");
  }
  const chunkShape = vectorOf(options.chunkShape ?? defaults.chunkShape);
  const counts =
    shardShape === undefined
      ? vectorOf(chunksPerShard ?? divide(defaults.shardShape, defaults.chunkShape))
      : divide(vectorOf(shardShape), chunkShape);
  if (!arePowersOfTwo(chunkShape) || !arePowersOfTwo(counts)) {
    throw new FormatError(`chunkShape (${chunkShape}) and chunksPerShard (${counts}) must be powers of two`);
  }
  return { chunkShape, shardShape: multiply(chunkShape, counts), compress };
}

/** The first setting that is given and that `layout` does not have, in words. */
export function differenceFrom(options: MagOptions, layout: MagLayout): string | undefined {
  const actual = { ...layout, chunksPerShard: divide(layout.shardShape, layout.chunkShape) };
  for (const name of ["chunkShape", "chunksPerShard", "shardShape", "compress"] as const) {
    const given = options[name];
    const wanted = typeof given === "number" ? vectorOf(given) : given;
    if (wanted !== undefined && `${wanted}` !== `${actual[name]}`) return `${name} ${actual[name]}, not ${wanted}`;
  }
  return undefined;
}
