import { expect, test } from "vitest";
import { boxNumbers, boxOver, resizedBox, typedBox } from "./box-shapes";

const box = { topLeft: [10, 20, 30], size: [5, 6, 7] } as const;

test("a drawn box holds both of its corner voxels, whichever comes first", () => {
  expect(boxNumbers(boxOver([14, 20, 3], [10, 25, 3]))).toEqual([10, 20, 3, 5, 6, 1]);
});

test("a dragged face leaves the others in place, may pass its opposite, and never flattens the box", () => {
  const widths = [2.4, -5, -8].map((shift) => boxNumbers(resizedBox(box, [{ axis: 0, side: 1 }], [shift, 9, 9])));
  expect(widths).toEqual([
    [10, 20, 30, 7, 6, 7],
    [10, 20, 30, 1, 6, 7],
    [7, 20, 30, 3, 6, 7],
  ]);
});

test("typed numbers that make no box say why", () => {
  expect(typedBox([10, 20, 30, 5, 6, 7])).toEqual(box);
  expect(typedBox([0, 0, 0.5, 1, 1, 1])).toMatch("whole numbers");
  expect(typedBox([0, 0, 0, 1, 0, 1])).toMatch("at least 1");
  expect(typedBox([1e20, 0, 0, 1, 1, 1])).toMatch("too large");
});
