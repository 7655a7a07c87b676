import { layerPoint, type Vec3 } from "@lamella/geometry";
import { createScene } from "@lamella/scene";
import { expect, test } from "vitest";
import { type Measurement, resultsOf } from "./measurement";
import { enclosedArea } from "./shapes";

const scene = createScene([4, 4, 30], "nanometer", []);
const measured = (kind: Measurement["kind"], ...points: Vec3[]) =>
  Object.fromEntries(resultsOf(scene, { kind, points: points.map(layerPoint), isOpen: false, paneId: "xy" }));
const flat = (...numbers: number[]): Vec3[] =>
  Array.from({ length: numbers.length / 2 }, (_, at) => [numbers[2 * at], numbers[2 * at + 1], 7]);

test("a line adds up its legs, each axis by its own voxel size", () => {
  // 400 and 300 nm make 500 nm, and 1,000 nm follow.
  expect(measured("line", [0, 0, 0], [100, 0, 10], [100, 250, 10])).toEqual({ Length: "1.5 µm", "In voxels": "350.5" });
});

test("an area on a slanted plane is that of its physical shape", () => {
  expect(measured("area", [0, 0, 0], [100, 0, 10], [100, 50, 10], [0, 50, 0])).toMatchObject({
    Area: "0.1 µm²",
    Perimeter: "1.4 µm",
  });
});

test("both loops of a figure of eight count, a second lap does not, and a line has no area", () => {
  expect(enclosedArea(flat(0, 0, 4, 2, 4, 0, 0, 2))).toBeCloseTo(4, 9);
  expect(enclosedArea(flat(0, 0, 3, 0, 3, 2, 0, 2, 0, 0, 3, 0, 3, 2, 0, 2))).toBeCloseTo(6, 9);
  expect([flat(1, 1), flat(0, 0, 1, 1, 5, 5)].map(enclosedArea)).toEqual([0, 0]);
});

test("a scribble's area is that of the sample points which it winds around", () => {
  let seed = 5;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  for (let round = 0; round < 5; round++) {
    const outline = flat(...Array.from({ length: 20 }, random));
    let inside = 0;
    for (let sample = 0; sample < 150 * 150; sample++) {
      const [x, y] = [((sample % 150) + 0.5) / 150, (Math.floor(sample / 150) + 0.5) / 150];
      const angle = outline.reduce((sum, [ax, ay], at) => {
        const [bx, by] = outline[(at + 1) % outline.length];
        return sum + Math.atan2((ax - x) * (by - y) - (ay - y) * (bx - x), (ax - x) * (bx - x) + (ay - y) * (by - y));
      }, 0);
      if (Math.abs(angle) > Math.PI) inside++;
    }
    expect(enclosedArea(outline)).toBeCloseTo(inside / 150 / 150, 2);
  }
});
