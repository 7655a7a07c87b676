import type { Histogram } from "@lamella/contracts";
import type { Layer } from "@lamella/dataset/node";
import {
  type Box,
  BUCKET_EDGE,
  boxInMag,
  intersectBoxes,
  isEmptyBox,
  isFloatDtype,
  perAxis,
  product,
  scale,
  tileBox,
  type Vec3,
} from "@lamella/geometry";
import { withChannel } from "./channels";

const BINS = 256;
const SAMPLED_BUCKETS = 64;
const BUCKET: Vec3 = [BUCKET_EDGE, BUCKET_EDGE, BUCKET_EDGE];

/** Multiples of these fill the unit cube more evenly than random points do (Roberts's R3 sequence). */
const SPREAD: Vec3 = [0.8191725134, 0.6710436067, 0.5497004779];

/** All of a small box; of a large one, buckets from all over it. */
function samplesOf(box: Box): Box[] {
  const grid = boxInMag(box, BUCKET);
  if (isEmptyBox(box) || product(grid.size) <= SAMPLED_BUCKETS) return [...tileBox(box, BUCKET)];
  return Array.from({ length: SAMPLED_BUCKETS }, (_, n) => {
    const bucket = perAxis((axis) => grid.topLeft[axis] + Math.floor(((0.5 + n * SPREAD[axis]) % 1) * grid.size[axis]));
    return intersectBoxes(box, { topLeft: scale(bucket, BUCKET_EDGE), size: BUCKET });
  });
}

/** Reads the finest mag, because averaging narrows the distribution. Without a `channel`, it counts all. */
export async function histogramOf(layer: Layer, channel: number | undefined): Promise<Histogram> {
  const view = layer.getFinestMag();
  const samples: ArrayLike<number | bigint>[] = [];
  for (const box of samplesOf(view.boxInMag)) samples.push(withChannel(await view.readInMag(box), channel).data);
  const forEachFinite = (visit: (value: number) => void): void => {
    for (const sample of samples) {
      for (let i = 0; i < sample.length; i++) if (Number.isFinite(Number(sample[i]))) visit(Number(sample[i]));
    }
  };

  let [min, max] = layer.dtypePerChannel === "uint8" ? [0, 255] : [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  forEachFinite((value) => {
    min = Math.min(min, value);
    max = Math.max(max, value);
  });
  if (min > max) [min, max] = [0, 1];
  if (min === max) max += Math.max(1, Math.abs(max) * 1e-6);
  // Integers get no more bins than there are values, or empty bins would lie between them.
  const bins = isFloatDtype(layer.dtypePerChannel) ? BINS : Math.min(BINS, Math.floor(max - min) + 1);
  const counts = new Array<number>(bins).fill(0);
  forEachFinite((value) => counts[Math.min(bins - 1, Math.floor(((value - min) / (max - min)) * bins))]++);
  return { min, max, counts };
}
