import { expect, test } from "vitest";
import { BrushStroke, emptyMask, hasCell, lassoMask, selectByIntensity, withoutHoles } from "..";
import { seededRandom } from "../testing/random-edits";
import { signedDistances } from "./interpolation";

const BOUNDS = { left: -200, top: -200, width: 400, height: 400 };
const areaOf = ({ cells }) => cells.reduce((sum, cell) => sum + cell, 0);
const around = (radius, turns, count) =>
  Array.from({ length: count + 1 }, (_, at) =>
    [Math.cos, Math.sin].map((wave) => radius * wave((2 * Math.PI * turns * at) / count)),
  );

function brushed(path, radius, metric = [1, 0, 1]) {
  const stroke = new BrushStroke(BOUNDS, metric, radius);
  for (const point of path) stroke.moveTo(point);
  return stroke.mask;
}

test("the finest brush paints one voxel, wherever in it the pointer is", () => {
  for (const point of [
    [3, 4],
    [3.99, 4.5],
    [3.5, 4.01],
  ]) {
    const mask = brushed([point], 0);
    expect([areaOf(mask), hasCell(mask, 3, 4)]).toEqual([1, true]);
  }
});

test("a brush is round in true lengths, on stretched and sheared voxels too", () => {
  for (const [a, b, c] of [
    [1, 0, 1],
    [1, 0, 4],
    [1, 1.5, 2],
  ]) {
    expect(areaOf(brushed([[0.3, 0.6]], 60, [a, b, c])) / ((Math.PI * 60 ** 2) / (a * c))).toBeCloseTo(1, 1);
  }
});

test("a stroke that closes on itself encloses its inside, however thin and fast, and an open one nothing", () => {
  expect(areaOf(withoutHoles(brushed(around(150, 1, 40), 0))) / (Math.PI * 150 ** 2)).toBeCloseTo(1, 1);
  const open = brushed(around(150, 0.9, 40), 3);
  expect(areaOf(withoutHoles(open))).toBe(areaOf(open));
});

test("a lasso takes what it winds around, even twice, and only within the bounds", () => {
  expect(areaOf(lassoMask(BOUNDS, around(100, 2, 200))) / (Math.PI * 100 ** 2)).toBeCloseTo(1, 1);
  expect(areaOf(lassoMask(BOUNDS, around(900, 1, 50)))).toBe(400 * 400);
  const notched = lassoMask(BOUNDS, [
    [0, 0],
    [30, 0],
    [30, 30],
    [15, 10],
    [0, 30],
  ]);
  expect(
    [
      [15, 5],
      [15, 20],
      [3, 20],
      [27, 20],
    ].map(([u, v]) => hasCell(notched, u, v)),
  ).toEqual([true, false, true, true]);
});

test("distances to a shape's edge are those of a search through all cells", () => {
  const random = seededRandom(3);
  const mask = emptyMask({ left: 0, top: 0, width: 23, height: 17 });
  for (let dot = 0; dot < 12; dot++) mask.cells[random(mask.cells.length)] = 1;
  const cells = [...mask.cells];
  const apart = (a, b) => Math.hypot((a % 23) - (b % 23), Math.floor(a / 23) - Math.floor(b / 23));
  const expected = cells.map(
    (own, a) => (own ? -1 : 1) * (Math.min(...cells.map((cell, b) => (cell === own ? 99 : apart(a, b)))) - 0.5),
  );
  expect([...signedDistances(mask)]).toEqual(expected.map((distance) => expect.closeTo(distance, 9)));
});

test.each([1, -1])(
  "quick select takes a noisy cell with its organelle, and does not leak through a gap (sign %i)",
  (sign) => {
    const random = seededRandom(4);
    const rect = { left: -50, top: -50, width: 100, height: 100 };
    const values = Float32Array.from({ length: 100 * 100 }, (_, at) => {
      const [u, v] = [(at % 100) - 49.5, Math.floor(at / 100) - 49.5];
      const isMembrane = Math.abs(Math.hypot(u, v) - 33) < 3 && !(u > 0 && v === 0.5);
      return sign * ((isMembrane || Math.hypot(u - 12, v) < 6 ? 60 : 180) + random(60));
    });
    const select = selectByIntensity({ ...rect, values }, [-5, 0]);
    expect(areaOf(select(0)) / (Math.PI * 30 ** 2)).toBeCloseTo(1, 1);
    expect(hasCell(select(0), 12, 0)).toBe(true);
    expect(areaOf(select(-0.5))).toBeLessThan(areaOf(select(0)));
  },
);
