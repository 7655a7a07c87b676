import { expect, test } from "vitest";
import { parseVoxelSize } from "./typed-voxel-size";

test.each([
  "4.6,4.6,50",
  " 4.6, 4.6,50 ",
  "4.6 , 4.6 , 50",
  "4,6;4,6;50;",
  "4,6, 4,6, 50",
  "4,6\t4,6\t50",
  "4,6 X 4,6 x 50",
  "4.6×4.6×50nm³",
  "(4.6, 4.6, 5e1) nm",
  "4.6 nm 4.6 nm 0.05 µm",
  "\uFEFF４.６\u00a0４.６\u00a0５０",
])("%j is 4.6 × 4.6 × 50 nm", (text) => {
  expect(parseVoxelSize(text, "nanometer")).toEqual({ factor: [4.6, 4.6, 50], unit: "nanometer" });
});

test("a typed unit overrules the chosen one", () => {
  expect(parseVoxelSize("0,125 x .125 x 2 um", "nanometer")).toEqual({ factor: [0.125, 0.125, 2], unit: "micrometer" });
});

test.each(["", "4", "4,6 50", "4,6,4,6,50", "4,4,0", "4,-4,4", "4,,4", "1e999,1,1", "1,000 x 1,000 x 2", "4 4 4 px"])(
  "%j is refused",
  (text) => expect(() => parseVoxelSize(text, "nanometer")).toThrow(/three numbers|two ways|not a unit/),
);
