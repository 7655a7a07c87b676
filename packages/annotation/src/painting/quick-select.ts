import { emptyMask, indexIn, type Mask, type Point2, type Rect, reachable, withoutHoles } from "./mask";

/** An image's values on the cells of a rectangle, row by row. */
export interface Intensities extends Rect {
  readonly values: Float32Array;
}

const BINS = 256;

/** For bright regions: cytoplasm is grainy, and a threshold halfway to the membranes would cut into it. */
const LENIENCE = 0.3;

/** Notches in the outline of up to twice this width are closed. */
const NOTCH = 2;

/** Replaces each value by what `pick` makes of it and its two neighbours, along the rows and then down the columns. */
function filtered<Values extends Float32Array | Uint8Array>(
  { width, height }: Rect,
  values: Values,
  pick: (before: number, here: number, after: number) => number,
): Values {
  const [rows, result] = [values.slice(), values.slice()];
  for (let start = 0; start < values.length; start += width) {
    const last = start + width - 1;
    for (let at = start; at <= last; at++)
      rows[at] = pick(values[Math.max(start, at - 1)], values[at], values[Math.min(last, at + 1)]);
  }
  for (let at = 0; at < rows.length; at++) {
    result[at] = pick(rows[at < width ? at : at - width], rows[at], rows[at < width * (height - 1) ? at + width : at]);
  }
  return result as Values;
}

/** Otsu's threshold: the one that sets the means of the two classes farthest apart, weighted by their sizes. */
function otsu(values: Float32Array): { threshold: number; contrast: number } {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const binWidth = (high - low) / BINS || 1;
  const counts = new Float64Array(BINS);
  for (const value of values) counts[Math.min(BINS - 1, Math.floor((value - low) / binWidth))]++;
  const total = counts.reduce((sum, count, bin) => sum + count * bin, 0);
  let best = { score: 0, threshold: low, contrast: 0 };
  for (let bin = 0, below = 0, sum = 0; bin < BINS - 1; bin++) {
    below += counts[bin];
    sum += counts[bin] * bin;
    const gap = (total - sum) / (values.length - below) - sum / below;
    const score = below * (values.length - below) * gap ** 2;
    if (score > best.score) best = { score, threshold: low + (bin + 1) * binWidth, contrast: gap * binWidth };
  }
  return best;
}

/**
 * Prepares to select the bright or dark region around `seed`, whichever it lies in. The result gives that region for a
 * `tolerance` from -1 to 1, which moves the threshold by up to half the contrast between the two.
 */
export function selectByIntensity(image: Intensities, seed: Point2): (tolerance: number) => Mask {
  let smooth: Float32Array = image.values.map((value) => (Number.isFinite(value) ? value : 0));
  for (let pass = 0; pass < 2; pass++) smooth = filtered(image, smooth, (a, b, c) => (a + 2 * b + c) / 4);
  const { threshold, contrast } = otsu(smooth);
  const start = indexIn(image, Math.floor(seed[0]), Math.floor(seed[1]));
  const side = smooth[start] >= threshold ? 1 : -1;
  return (tolerance) => {
    const limit = side * threshold - ((tolerance + (side > 0 ? LENIENCE : 0)) * contrast) / 2;
    const alike = Uint8Array.from(smooth, (value) => Number(side * value >= limit));
    // Peeling off one cell closes the small gaps in a membrane. It is put back below.
    const core = filtered(image, alike, Math.min);
    const peeled = core[start];
    let { cells } = reachable({ ...emptyMask(image), cells: peeled ? core : alike }, 1, [start]);
    for (let step = 0; step < peeled + NOTCH; step++) cells = filtered(image, cells, Math.max);
    cells = withoutHoles({ ...emptyMask(image), cells }).cells;
    for (let step = 0; step < NOTCH; step++) cells = filtered(image, cells, Math.min);
    return { ...emptyMask(image), cells };
  };
}
