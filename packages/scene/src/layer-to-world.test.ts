import { expect, test } from "vitest";
import { ANNOTATION_SPACE, layerToWorld } from ".";

const shift = (by) => ({ type: "affine", matrix: [1, 0, 0, by, 0, 1, 0, by, 0, 0, 1, by] });
const [still, halfTurn] = [shift(0), { type: "affine", matrix: [1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0] }];
const rotation = [shift(-128), halfTurn, still, still, shift(128)];

test("annotations turn with a dataset that is turned as a whole, and otherwise stay in the world", () => {
  const nodeUnder = (...transforms) =>
    layerToWorld({ layers: transforms.map((transform) => ({ transform })) }, ANNOTATION_SPACE).apply([1, 2, 3]);
  expect(nodeUnder(rotation, rotation)).toEqual([1, 254, 253]);
  expect(nodeUnder(rotation, [])).toEqual([1, 2, 3]);
  expect(nodeUnder([shift(5)])).toEqual([1, 2, 3]);
});
