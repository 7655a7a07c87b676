import { allocateValues, boxContains, boxInMag, bytesOf, valuesOf } from "@lamella/geometry";
import {
  Annotation,
  BrushStroke,
  bucketsIn,
  cellsOver,
  composedReader,
  floodFill,
  lassoMask,
  newVolumeLayer,
  paintingActions,
  sheetThrough,
  voxelsUnder,
  withoutHoles,
} from "..";

// Random uses of the painting tools, and a brute-force model of what they should do, which shares no code with them.

/** It starts off every mag's grid, and has parts of two buckets along each axis. */
const BOX = { topLeft: [13, 19, 27], size: [38, 26, 10] };
const MAGS = [
  [1, 1, 1],
  [2, 2, 1],
  [4, 4, 2],
  [8, 8, 8],
];
const IDS = [1n, 2n, 3n, 2n ** 53n + 1n];

/** Blocks of three segments and of background, whose faces lie off the coarser grids. */
const blockAt = ([x, y, z]) => IDS[(Math.floor(x / 11) + 2 * Math.floor(y / 9) + Math.floor(z / 5)) % 5] ?? 0n;

function* voxelsOf({ topLeft, size }) {
  for (let z = 0; z < size[2]; z++)
    for (let y = 0; y < size[1]; y++)
      for (let x = 0; x < size[0]; x++) yield [topLeft[0] + x, topLeft[1] + y, topLeft[2] + z];
}

const indexOf = ({ topLeft, size }, [x, y, z]) =>
  ((z - topLeft[2]) * size[1] + y - topLeft[1]) * size[0] + x - topLeft[0];
const times = (voxel, mag) => voxel.map((part, axis) => part * mag[axis]);
const over = (voxel, mag) => voxel.map((part, axis) => Math.floor(part / mag[axis]));

/** A dataset's layer whose voxel at any mag is what `idAt` says of its first corner. */
export function patternReader(idAt, { dtype = "uint64", box = BOX, mags = MAGS } = {}) {
  const made = new Map();
  function bucket(mag, position) {
    const values = allocateValues(dtype, 32 ** 3);
    const [cube, inside] = [{ topLeft: times(position, [32, 32, 32]), size: [32, 32, 32] }, boxInMag(box, mag)];
    for (const voxel of voxelsOf(cube)) {
      if (boxContains(inside, voxel))
        values[indexOf(cube, voxel)] = (dtype.endsWith("64") ? BigInt : Number)(idAt(times(voxel, mag)));
    }
    return made.set(`${mag} ${position}`, bytesOf(values)).get(`${mag} ${position}`);
  }
  const read = async (mag, positions) =>
    positions.map((position) => made.get(`${mag} ${position}`) ?? bucket(mag, position));
  return { dtype, box, mags, read };
}

const BLOCKS = patternReader(blockAt);

/** The header of the layer that `DenseVolume` models, for `addVolumeLayer`. */
export function testLayer({ hasFallback, id = "painted" }) {
  const cells = { name: "cells", category: "segmentation", dtype: "uint64", boundingBox: BOX, mags: MAGS };
  const options = hasFallback ? { fallbackLayer: "cells" } : { dtype: "uint64" };
  return { ...newVolumeLayer(new Annotation(), [cells], options), id };
}

export function targetIn(annotation, layerId, fallback = BLOCKS) {
  const layer = annotation.volumes.layer(layerId);
  return { layer, at: [], reader: composedReader(annotation, layer, [], layer.fallbackLayer ? fallback : undefined) };
}

/** All of a layer's voxels at one mag, as the product shows them; x runs fastest. */
export async function readVolume(reader, mag) {
  const positions = [...bucketsIn(reader.box, mag)];
  const found = (await reader.read(mag, positions)).map((bytes) => bytes && valuesOf(reader.dtype, bytes));
  const grid = boxInMag(reader.box, times(mag, [32, 32, 32]));
  return Array.from(voxelsOf(boxInMag(reader.box, mag)), ([x, y, z]) =>
    BigInt(found[indexOf(grid, [x >> 5, y >> 5, z >> 5])]?.[(z & 31) * 1024 + (y & 31) * 32 + (x & 31)] ?? 0),
  );
}

function commonest(labels) {
  const ids = labels.filter(Boolean);
  const counts = ids.map((id) => ids.filter((other) => other === id).length);
  return ids[counts.indexOf(Math.max(...counts))] ?? (labels.includes(0n) ? 0n : null);
}

/** One version of a `testLayer`, with a label or null for each voxel. It never changes. */
export class DenseVolume {
  #shown;

  constructor(layer, labels = Array.from(voxelsOf(BOX), () => null)) {
    this.layer = layer;
    this.labels = labels;
  }

  /** For each mag, what `readVolume` should give. */
  get shown() {
    let { labels } = this;
    this.#shown ??= MAGS.map((mag, level) => {
      const box = boxInMag(BOX, mag);
      if (level > 0) {
        const children = Array.from(voxelsOf(box), () => []);
        const [finer, factor] = [boxInMag(BOX, MAGS[level - 1]), over(mag, MAGS[level - 1])];
        let index = 0;
        for (const voxel of voxelsOf(finer)) children[indexOf(box, over(voxel, factor))].push(labels[index++]);
        labels = children.map(commonest);
      }
      return Array.from(
        voxelsOf(box),
        (voxel, index) => labels[index] ?? (this.layer.fallbackLayer ? blockAt(times(voxel, mag)) : 0n),
      );
    });
    return this.#shown;
  }

  /** `covers` is asked about the voxels of `mag`. */
  painted(mag, covers, { id, onlyOver }) {
    const labels = Array.from(voxelsOf(BOX), (voxel, index) =>
      (onlyOver === undefined || this.shown[0][index] === onlyOver) && covers(over(voxel, mag))
        ? id
        : this.labels[index],
    );
    return new DenseVolume(this.layer, labels);
  }

  /** Where the annotation's layer first differs, at any mag, or undefined if it agrees. */
  async differenceFrom(annotation) {
    for (const [level, mag] of MAGS.entries()) {
      const [found, expected] = [await readVolume(targetIn(annotation, this.layer.id).reader, mag), this.shown[level]];
      const index = found.findIndex((id, at) => id !== expected[at]);
      if (index >= 0)
        return `Voxel ${[...voxelsOf(boxInMag(BOX, mag))][index]} of mag ${mag} is ${found[index]}, not ${expected[index]}`;
    }
    return undefined;
  }
}

/** Returns what tells whether a voxel is joined to the seed through open ones. */
function joinedTo(seed, box, isOpen) {
  const reached = new Set([indexOf(box, seed)]);
  const queue = [seed];
  for (const voxel of queue) {
    for (let side = 0; side < 6; side++) {
      const next = voxel.with(side >> 1, voxel[side >> 1] + (side & 1 ? 1 : -1));
      if (!boxContains(box, next) || reached.has(indexOf(box, next)) || !isOpen(next)) continue;
      reached.add(indexOf(box, next));
      queue.push(next);
    }
  }
  return (voxel) => boxContains(box, voxel) && reached.has(indexOf(box, voxel));
}

function distanceToLine([x, y], [ax, ay], [bx, by]) {
  const isBeside = (x - ax) * (bx - ax) + (y - ay) * (by - ay) > 0 && (x - bx) * (ax - bx) + (y - by) * (ay - by) > 0;
  if (isBeside) return Math.abs((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / Math.hypot(bx - ax, by - ay);
  return Math.min(Math.hypot(x - ax, y - ay), Math.hypot(x - bx, y - by));
}

/** A brush stroke or a lasso, and which cells (u, v) it should cover. */
function randomShape(random, bounds, fillsHoles) {
  const point = () => [
    bounds.left - 2 + (random(1e6) / 1e6) * (bounds.width + 4),
    bounds.top - 2 + (random(1e6) / 1e6) * (bounds.height + 4),
  ];
  if (random(3) === 0) {
    const [a, b] = [point(), point()];
    const spans = (cell, axis) => cell >= Math.floor(Math.min(a[axis], b[axis])) && cell <= Math.max(a[axis], b[axis]);
    return {
      mask: lassoMask(bounds, [a, [b[0], a[1]], b, [a[0], b[1]]]),
      covers: (u, v) => spans(u, 0) && spans(v, 1),
    };
  }
  const [path, radius] = [Array.from({ length: 1 + random(5) }, point), 1.5 + random(20) / 10];
  const stroke = new BrushStroke(bounds, [1, 0, 1], radius);
  for (const each of path) stroke.moveTo(each);
  const isUnder = (u, v) =>
    u >= bounds.left &&
    v >= bounds.top &&
    u < bounds.left + bounds.width &&
    v < bounds.top + bounds.height &&
    path.some((to, at) => distanceToLine([u + 0.5, v + 0.5], path[at - 1] ?? to, to) <= radius);
  if (!fillsHoles) return { mask: stroke.mask, covers: isUnder };
  const around = { topLeft: [bounds.left - 1, bounds.top - 1, 0], size: [bounds.width + 2, bounds.height + 2, 1] };
  const isOutside = joinedTo(around.topLeft, around, ([u, v]) => !isUnder(u, v));
  return { mask: withoutHoles(stroke.mask), covers: (u, v) => !isOutside([u, v, 0]) };
}

/**
 * A stroke, a lasso or a fill, in any plane and at any mag, on an annotation that agrees with `dense`. Gives its actions,
 * which may be none, and the volume that they should leave.
 */
export async function randomPainting(annotation, dense, random) {
  const target = targetIn(annotation, dense.layer.id);
  const [level, through] = [random(MAGS.length), random(3)];
  const [mag, box] = [MAGS[level], boxInMag(BOX, MAGS[level])];
  const seed = box.topLeft.map((first, axis) => first + random(box.size[axis]));
  const sheet = sheetThrough(mag, seed, [0, 0, 0].with(through, 1));
  const isOnSlice = (voxel) => voxel[through] === seed[through];
  const id = random(4) === 0 ? 0n : IDS[random(IDS.length)];

  if (random(3) === 0) {
    const is3d = random(3) === 0;
    const { voxels, onlyOver } = await floodFill(target.reader, {
      mag,
      seed,
      bounds: BOX,
      sheet: is3d ? undefined : sheet,
    });
    const shownAt = (voxel) => dense.shown[level][indexOf(box, voxel)];
    const covers = joinedTo(seed, box, (voxel) => (is3d || isOnSlice(voxel)) && shownAt(voxel) === shownAt(seed));
    const actions = await paintingActions(target, voxels, { id, onlyOver });
    return { actions, after: dense.painted(mag, covers, { id, onlyOver: shownAt(seed) }) };
  }
  const sparing = id === 0n ? IDS[random(IDS.length)] : 0n;
  const ink = { id, onlyOver: random(3) === 0 ? sparing : undefined };
  const { mask, covers } = randomShape(random, cellsOver(sheet, BOX), id !== 0n);
  const actions = await paintingActions(target, voxelsUnder([{ sheet, mask }], target.reader), ink);
  return {
    actions,
    after: dense.painted(mag, (voxel) => isOnSlice(voxel) && covers(...voxel.toSpliced(through, 1)), ink),
  };
}
