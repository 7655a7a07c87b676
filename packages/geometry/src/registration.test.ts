import fc from "fast-check";
import { expect, test } from "vitest";
import { fitLandmarks, placementOf, stepsOfPlacement, stepsOfTurns, transformOf, turnsOf } from ".";

const voxelSize = [10, 10, 40];
const source = [
  [0, 0, 0],
  [100, 5, 2],
  [7, 90, 1],
  [20, 30, 25],
  [80, 80, 20],
];
const triple = (min, max) => fc.tuple(...[0, 1, 2].map(() => fc.integer({ min, max })));
const near = (point) => point.map((value) => expect.closeTo(value, 5));

test("each model finds any transform of its kind, and a placement reads back from its steps", () => {
  const models = { rigid: [1, 1, 1], similarity: [3, 3, 3], affine: [2, -1, 0.5] };
  fc.assert(
    fc.property(triple(-179, 180), triple(-500, 500), (degrees, shift) => {
      for (const [model, scale] of Object.entries(models)) {
        const placement = { before: [], center: [5, 6, 7], scale, degrees, shift };
        const steps = stepsOfPlacement(placement, voxelSize);
        const target = source.map(transformOf(steps).apply);
        const fitted = fitLandmarks(model, { source, target, voxelSize });
        expect(fitted.apply([300, -40, 9])).toEqual(near(transformOf(steps).apply([300, -40, 9])));
        expect(placementOf(steps, [0, 0, 0], voxelSize)).toEqual(placement);
      }
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("a rigid fit takes landmarks in one plane, but not on one line", () => {
  const flat = source.slice(0, 3).map(([x, y]) => [x, y, 0]);
  const turned = { source: flat, target: flat.map(([x, y]) => [-y, x, 3]) };
  expect(fitLandmarks("rigid", turned).apply([1, 2, 1])).toEqual(near([-2, 1, 4]));
  const line = [0, 1, 2].map((at) => [at, at, at]);
  expect(() => fitLandmarks("rigid", { source: line, target: line })).toThrow("lie on one line");
  expect(() => fitLandmarks("affine", turned)).toThrow("at least 4 landmarks");
});

test("a dataset's turns keep its shape, and read back also as WEBKNOSSOS writes them", () => {
  const turns = { degrees: [90, 0, 270], mirrored: [false, true, false] };
  for (const size of [voxelSize, [1, 1, 1]])
    expect(turnsOf(stepsOfTurns(turns, [128, 128, 128], size), voxelSize)).toEqual(turns);
  const aboutX = (degrees) =>
    transformOf(stepsOfTurns({ degrees: [degrees, 0, 0], mirrored: [] }, [128, 128, 128], voxelSize));
  expect(aboutX(180).apply([1, 2, 3])).toEqual([1, 254, 253]);
  expect(aboutX(90).apply([0, 132, 128])).toEqual([0, 128, 129]);
  expect(turnsOf([{ type: "affine", matrix: aboutX(90).matrix }], voxelSize)).toBeUndefined();
});
