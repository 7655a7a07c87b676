import { boxInMag } from "@lamella/geometry";
import { describe, expect, test } from "vitest";
import {
  Annotation,
  applyActions,
  cellsOver,
  extrude,
  floodFill,
  interpolate,
  lassoMask,
  newVolumeLayer,
  paintingActions,
  readId,
  sheetThrough,
  voxelsUnder,
} from "..";
import { seededRandom } from "../testing/random-edits";
import {
  DenseVolume,
  patternReader,
  randomPainting,
  readVolume,
  targetIn,
  testLayer,
} from "../testing/random-painting";

const NORMALS = { xy: [0, 0, 1], xz: [0, 1, 0], yz: [1, 0, 0] };
const FINEST = [1, 1, 1];
const cubes = (...edges) => edges.map((edge) => [edge, edge, edge]);

/** A layer of `size` voxels, over the segmentation `beneath` if that is given. */
function start({ size = [48, 48, 40], mags = cubes(1, 2, 4), dtype = "uint32", beneath }) {
  const box = { topLeft: [0, 0, 0], size };
  const annotation = new Annotation();
  const cells = { name: "cells", category: "segmentation", dtype, boundingBox: box, mags };
  const layer = newVolumeLayer(annotation, [cells], { dtype, fallbackLayer: beneath && "cells" });
  applyActions(annotation, [{ type: "addVolumeLayer", layer }]);
  const target = targetIn(annotation, layer.id, beneath && patternReader(beneath, { dtype, box, mags }));
  const { reader } = target;
  const ink = async (voxels, id, onlyOver) =>
    applyActions(annotation, await paintingActions(target, voxels, { id, onlyOver }));
  /** `at` and the rectangle's corners count voxels of mag 1. */
  const sheetAt = (plane, at, mag = FINEST) =>
    sheetThrough(
      mag,
      mag.map((step) => at / step),
      NORMALS[plane],
    );
  return {
    annotation,
    target,
    ink,
    sheetAt,
    paint(sheet, [left, top, right, bottom], id, onlyOver) {
      const corners = [
        [left, top],
        [right, top],
        [right, bottom],
        [left, bottom],
      ];
      const outline = corners.map((corner) => corner.map((part, at) => part / sheet.mag[sheet.axes[at]]));
      return ink(voxelsUnder([{ sheet, mask: lassoMask(cellsOver(sheet, box), outline) }], reader), id, onlyOver);
    },
    async fill(request, id, watch) {
      const { voxels, onlyOver } = await floodFill(
        reader,
        { mag: request.sheet?.mag ?? FINEST, bounds: box, ...request },
        watch,
      );
      return ink(voxels, id, onlyOver);
    },
    /** The first and last voxel that hold the id, and how many do. */
    async extentOf(id, mag = FINEST) {
      const [width, height] = boxInMag(box, mag).size;
      const ids = await readVolume(reader, mag);
      const voxel = (at) => [at % width, Math.floor(at / width) % height, Math.floor(at / width / height)];
      return `${voxel(ids.indexOf(id))} to ${voxel(ids.lastIndexOf(id))}: ${ids.filter((each) => each === id).length}`;
    },
  };
}

test.each([false, true])(
  "random strokes, fills and undos agree with a dense array at every mag (fallback: %s)",
  async (hasFallback) => {
    const random = seededRandom(hasFallback ? 5 : 6);
    const [annotation, layer] = [new Annotation(), testLayer({ hasFallback })];
    applyActions(annotation, [{ type: "addVolumeLayer", layer }]);
    let dense = new DenseVolume(layer);
    const undos = [];
    let changes = 0;
    for (let step = 0; step < 60; step++) {
      const isUndo = undos.length > 0 && random(5) === 0;
      const { actions, after } = isUndo ? undos.pop() : await randomPainting(annotation, dense, random);
      const inverse = applyActions(annotation, actions);
      if (!isUndo) undos.push({ actions: inverse, after: dense });
      changes += Number(after.shown[0].some((id, at) => id !== dense.shown[0][at]));
      dense = after;
      expect(await dense.differenceFrom(annotation), `step ${step}`).toBeUndefined();
    }
    expect(changes).toBeGreaterThan(35);
  },
);

describe("a stroke", () => {
  test.each(["painted", "of the fallback layer"])(
    "at mag 4 with only empty changes no voxel of a cell that is %s",
    async (kind) => {
      const isInCell = ([x, y, z]) => x >= 3 && x <= 17 && y >= 5 && y <= 9 && z === 6;
      const { paint, sheetAt, extentOf } = start({
        beneath: kind === "painted" ? undefined : (voxel) => (isInCell(voxel) ? 7 : 0),
      });
      if (kind === "painted") await paint(sheetAt("xy", 6), [3, 5, 17, 9], 7n);
      await paint(sheetAt("xy", 6, [4, 4, 4]), [12, 4, 23, 11], 9n, 0n);
      expect(await extentOf(7n)).toBe("3,5,6 to 17,9,6: 75");
      expect(await extentOf(9n)).toBe(`12,4,4 to 23,11,7: ${12 * 8 * 4 - 6 * 5}`);
    },
  );

  test("labels only its own z with the mags 1 and 2-2-1, at either of them", async () => {
    const mags = [FINEST, [2, 2, 1]];
    for (const mag of mags) {
      const { paint, sheetAt, extentOf } = start({ mags });
      await paint(sheetAt("xy", 5, mag), [10, 10, 19, 19], 1n);
      expect([await extentOf(1n), await extentOf(1n, mags[1])]).toEqual([
        "10,10,5 to 19,19,5: 100",
        "5,5,5 to 9,9,5: 25",
      ]);
    }
  });

  test("that erases over a fallback layer stays erased, at every mag and after later strokes", async () => {
    const { paint, sheetAt, extentOf } = start({ beneath: () => 7 });
    await paint(sheetAt("xy", 4, [4, 4, 4]), [8, 8, 15, 15], 0n);
    await paint(sheetAt("xy", 4), [20, 20, 22, 22], 3n);
    expect([await extentOf(0n), await extentOf(0n, [4, 4, 4])]).toEqual(["8,8,4 to 15,15,7: 256", "2,2,1 to 3,3,1: 4"]);
  });

  test("keeps an id above 2^53 that was picked, and tells it from its neighbour", async () => {
    const id = 2n ** 53n + 1n;
    const { annotation, target, paint, sheetAt, extentOf } = start({
      dtype: "uint64",
      beneath: ([x]) => (x < 8 ? id : id - 1n),
    });
    await paint(sheetAt("xy", 0), [0, 0, 20, 0], 0n, id);
    await paint(sheetAt("xy", 0), [0, 0, 20, 0], await readId(target.reader, FINEST, [3, 3, 3]), 0n);
    expect(await extentOf(id)).toBe(`0,0,0 to 7,47,39: ${8 * 48 * 40}`);
    expect([...annotation.volumes.list()[0].segments.keys()]).toEqual(["9007199254740993"]);
  });

  test("lists its segment once, at one of its voxels, and refuses an id that the type cannot hold", async () => {
    const { target, paint, sheetAt } = start({ dtype: "uint8" });
    const undos = [
      await paint(sheetAt("yz", 33), [4, 30, 8, 36], 255n),
      await paint(sheetAt("xy", 2), [4, 4, 8, 8], 255n),
    ];
    expect(undos.map((actions) => actions.map(({ type }) => type))).toEqual([["removeSegments", "paint"], ["paint"]]);
    expect(await readId(target.reader, FINEST, target.layer.segments.get("255").position)).toBe(255n);
    await expect(paint(sheetAt("xy", 2), [4, 4, 8, 8], 256n)).rejects.toThrow("The id 256 is too large");
  });

  test("that reaches too many buckets is refused", () => {
    const { paint, sheetAt } = start({ size: [8192, 8192, 32], mags: cubes(1, 32) });
    expect(() => paint(sheetAt("xy", 0, [32, 32, 32]), [0, 0, 8191, 8191], 1n)).toThrow("more than 16,384 buckets");
  });
});

describe("a fill", () => {
  test("in XZ fills the whole area, across buckets", async () => {
    const { fill, paint, sheetAt, extentOf } = start({});
    await paint(sheetAt("xz", 7), [40, 0, 40, 39], 1n);
    await fill({ sheet: sheetAt("xz", 7), seed: [2, 7, 3] }, 2n);
    expect(await extentOf(2n)).toBe("0,7,0 to 39,7,39: 1600");
  });

  test("at mag 16 works at a z that 16 does not divide", async () => {
    const { fill, sheetAt, extentOf } = start({ mags: cubes(1, 2, 4, 8, 16) });
    await fill({ sheet: sheetAt("xy", 21, [16, 16, 16]), seed: [0.5, 0.5, 21 / 16] }, 2n);
    expect(await extentOf(2n)).toBe(`0,0,16 to 47,47,31: ${48 * 48 * 16}`);
  });

  test("stays inside its box, in 3D and at a coarse mag", async () => {
    const { fill, sheetAt, extentOf } = start({});
    await fill({ seed: [31, 31, 31], bounds: { topLeft: [30, 29, 28], size: [5, 6, 7] } }, 2n);
    await fill(
      { sheet: sheetAt("xy", 5, [4, 4, 4]), seed: [1, 1, 1], bounds: { topLeft: [3, 3, 5], size: [6, 6, 9] } },
      3n,
    );
    expect([await extentOf(2n), await extentOf(3n)]).toEqual(["30,29,28 to 34,34,34: 210", "3,3,5 to 8,8,7: 108"]);
  });

  test("on an oblique plane is held by an outline on it, and leaves no gap in it", async () => {
    const { fill, paint, target } = start({});
    const sheet = sheetThrough(FINEST, [24, 24, 20], [0.3, -0.4, 1]);
    await paint(sheet, [30, 0, 30, 47], 1n);
    await fill({ sheet, seed: [24, 24, 20] }, 2n);
    const random = seededRandom(1);
    for (let sample = 0; sample < 300; sample++) {
      const [x, y] = [random(4800) / 100, random(4800) / 100];
      const z = 20 - 0.3 * (x - 24) + 0.4 * (y - 24) + 1e-6;
      expect(await readId(target.reader, FINEST, [x, y, z])).toBe(x < 30 ? 2n : x < 31 ? 1n : 0n);
    }
  });

  test("reports its progress, and changes nothing when it is cancelled", async () => {
    const { annotation, fill } = start({ size: [4096, 4096, 4096] });
    const controller = new AbortController();
    const onProgress = (done) => done > 100 && controller.abort(new Error("Stopped"));
    await expect(fill({ seed: [5, 5, 5] }, 2n, { signal: controller.signal, onProgress })).rejects.toThrow("Stopped");
    expect(annotation.buckets.painted()).toEqual([]);
  });
});

describe("between two slices", () => {
  async function between(first, second, how) {
    const layer = start({ size: [48, 48, 12], beneath: ([x]) => (x > 20 ? 5 : 0) });
    const [from, to] = [layer.sheetAt("xy", 8), layer.sheetAt("xy", 2)];
    await layer.paint(from, first, 1n);
    if (second) await layer.paint(to, second, 1n);
    const { reader } = layer.target;
    const everything = () => Promise.all(reader.mags.map((mag) => readVolume(reader, mag)));
    const before = await everything();
    const shapes = await how(reader, { from, to, rect: cellsOver(from, reader.box), id: 1n });
    const undo = await layer.ink(voxelsUnder(shapes, reader), 1n);
    const [ids] = await everything();
    const row = (y, z) => ids.slice((z * 48 + y) * 48, (z * 48 + y + 1) * 48);
    const spanOf = (y, z) => [row(y, z).indexOf(1n), row(y, z).lastIndexOf(1n)];
    return { ...layer, before, everything, undo, spanOf };
  }

  test("interpolation passes evenly from one shape to the other, and one undo restores the voxels exactly", async () => {
    const { annotation, before, everything, undo, spanOf } = await between(
      [18, 18, 29, 29],
      [12, 12, 35, 35],
      interpolate,
    );
    expect([7, 6, 5, 4, 3].map((z) => spanOf(24, z))).toEqual([1, 2, 3, 4, 5].map((step) => [18 - step, 29 + step]));
    applyActions(annotation, undo);
    expect((await everything()).map(String)).toEqual(before.map(String));
  });

  test("interpolation follows a shape that moves clear of itself", async () => {
    const { spanOf } = await between([2, 20, 7, 25], [32, 20, 37, 25], interpolate);
    expect([7, 5, 3].map((z) => spanOf(22, z))).toEqual([
      [7, 12],
      [17, 22],
      [27, 32],
    ]);
  });

  test("extrusion copies the first shape up to the second slice, where interpolation says that it is empty", async () => {
    const { extentOf } = await between([18, 18, 29, 29], undefined, extrude);
    expect(await extentOf(1n)).toBe(`18,18,2 to 29,29,8: ${144 * 7}`);
    await expect(between([18, 18, 29, 29], undefined, interpolate)).rejects.toThrow(
      "Segment 1 is not in view on this slice",
    );
  });
});
