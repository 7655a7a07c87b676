import { expect, test } from "vitest";
import { clippedRange } from "./ranges";

const histogram = (filled) => ({ min: 0, max: 255, counts: Object.assign(Array(256).fill(0), filled) });

test("auto-clip gives up unimaged space and a few outliers", () => {
  expect(clippedRange(histogram({ 0: 1e6, 3: 2, 40: 5000, 200: 5000, 255: 4 }), true)).toEqual([40, 200]);
});

test("auto-clip gives a range that is not empty, whatever the data", () => {
  for (const filled of [{}, { 0: 9 }, { 77: 9 }, { 255: 9 }]) {
    const [low, high] = clippedRange(histogram(filled), true);
    expect(high).toBeGreaterThan(low);
  }
});
