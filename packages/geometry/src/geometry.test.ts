import { expect, test } from "vitest";
import {
  applyAffine,
  boxInMag,
  chainAffines,
  formatLength,
  invertAffine,
  magName,
  parseMag,
  parseUnit,
  tileBox,
  uniteBoxes,
} from ".";

test("mags are read in every spelling and named like their folders", () => {
  expect([2, "4", "2-2-1", "8,8,2", [1, 1, 1]].map((mag) => magName(parseMag(mag)))).toEqual([
    "2",
    "4",
    "2-2-1",
    "8-8-2",
    "1",
  ]);
  for (const bad of ["3", "2-2", "", "0.5", "two", "-2"]) expect(() => parseMag(bad)).toThrow("is not a mag");
});

test("a box in a coarser mag covers every voxel that it touches", () => {
  expect(boxInMag({ topLeft: [-1, 3, 5], size: [2, 2, 1] }, [2, 2, 1])).toEqual({
    topLeft: [-1, 1, 5],
    size: [2, 2, 1],
  });
});

test("tiles follow the grid and add up to the box", () => {
  const box = { topLeft: [30, 0, 7], size: [40, 32, 2] };
  const tiles = [...tileBox(box, [32, 32, 32])];
  expect(tiles.map((tile) => tile.size[0])).toEqual([2, 32, 6]);
  expect(tiles.reduce(uniteBoxes)).toEqual(box);
});

test("units are read as people write them", () => {
  for (const text of ["um", "µm", "μm", "Microns", "micrometre"]) expect(parseUnit(text)).toBe("micrometer");
  expect(() => parseUnit("pixel")).toThrow('"pixel" is not a unit');
  expect([formatLength(999.9, "nanometer"), formatLength(0.25, "micrometer")]).toEqual(["1 µm", "250 nm"]);
});

test("affines chain from first to second, and invert", () => {
  const turn = [0, -2, 0, 10, 1, 0, 0, 20, 0, 1, 4, 30];
  const shift = [1, 0, 0, 1, 0, 1, 0, 2, 0, 0, 1, 3];
  expect(applyAffine(chainAffines(shift, turn), [0, 0, 0])).toEqual([6, 21, 44]);
  expect(applyAffine(invertAffine(turn), [6, 21, 44])).toEqual([1, 2, 3]);
  expect(() => invertAffine([1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0])).toThrow("no inverse");
});
