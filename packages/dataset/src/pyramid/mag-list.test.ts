import { magName, parseMag } from "@lamella/geometry";
import { expect, test } from "vitest";
import { planMags } from "./mag-list";

const box = (width, depth = 100) => ({ topLeft: [0, 0, 0], size: [width, 10, depth] });
const names = (mags) => mags.map(magName).join(" ");

// The expected lists are those of WEBKNOSSOS's Python library.
test.each([
  [[10, 10, 14], "anisotropic", 1, 16, "2 4 8 16"],
  [[11.24, 11.24, 28], "anisotropic", 1, 16, "2-2-1 4-4-2 8-8-4 16-16-8"],
  [[10, 10, 15], "anisotropic", 1, 16, "2-2-1 4-4-2 8-8-4 16-16-8"],
  [[4.6, 4.6, 50], "anisotropic", 1, 32, "2-2-1 4-4-1 8-8-1 16-16-2 32-32-4"],
  [[40, 4, 4], "anisotropic", 1, 16, "1-2-2 1-4-4 1-8-8 2-16-16"],
  [[10, 20, 40], "anisotropic", 1, 16, "2-1-1 4-2-1 8-4-2 16-8-4"],
  [[4, 4.1, 40], "anisotropic", 1, 32, "2-1-1 4-2-1 8-4-1 16-16-2 32-32-4"],
  [[1, 1, 1], "anisotropic", "4-4-2", 16, "8 16"],
  [[1, 1, 1], "isotropic", "2-2-1", 8, "4-4-2 8-8-4"],
  [[1, 1, 1], "constant_z", 1, 8, "2-2-1 4-4-1 8-8-1"],
])("voxels of %j, %s, from %s to %s give %s", (voxelSize, samplingMode, from, to, expected) => {
  const options = { samplingMode, fromMag: parseMag(from), coarsestMag: parseMag(to) };
  expect(names(planMags(box(10), voxelSize, options))).toBe(expected);
});

test("a pyramid ends where the layer is at most 100 voxels wide, and a plane keeps its z", () => {
  expect(names(planMags(box(400), [1, 1, 1]))).toBe("2 4");
  expect(names(planMags(box(401), [1, 1, 1]))).toBe("2 4 8");
  expect(names(planMags(box(10, 1), [1, 1, 1]))).toBe("2-2-1 4-4-1");
});

test("other layers' mags are taken over, and a limit that cannot be reached is an error", () => {
  const alignWith = ["2-2-1", "4-4-1"].map(parseMag);
  expect(names(planMags(box(800), [1, 1, 1], { samplingMode: "isotropic", alignWith }))).toBe("2-2-1 4-4-1 8-8-2");
  expect(() => planMags(box(10), [1, 1, 1], { coarsestMag: [4, 4, 1] })).toThrow("cannot be reached from 2-2-1");
});
