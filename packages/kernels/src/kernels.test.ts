import { allocateValues, allocateVoxels, boxInMag, bytesOf, DTYPES, product } from "@lamella/geometry";
import fc from "fast-check";
import { expect, test } from "vitest";
import { downsampleVoxels, xxh64 } from "./index";
import { reducePlainly } from "./plain";
import { reduceWithSimd } from "./simd";

/** Values come with x fastest. */
function reduceWindow(dtype, values, interpolation, size = [2, 2, 1]) {
  const data = allocateValues(dtype, values.length);
  data.set(values);
  return downsampleVoxels(
    { box: { topLeft: [0, 0, 0], size }, dtype, channels: 1, data },
    [size[0], 2, 1],
    interpolation,
  ).data[0];
}

test.each([[[2, 2, 1]], [[4, 1, 1]]])("the median of a %j window is truncated toward zero", (size) => {
  expect(reduceWindow("uint8", [1, 2, 3, 4], "median", size)).toBe(2);
  expect(reduceWindow("uint8", [0, 0, 255, 255], "median", size)).toBe(127);
  expect(reduceWindow("uint8", [0, 0, 0, 200], "median", size)).toBe(0);
  expect(reduceWindow("int16", [-4, -3, -2, -1], "median", size)).toBe(-2);
  expect(reduceWindow("float32", [1, 2, 3, 4], "median", size)).toBe(2.5);
  expect(reduceWindow("float32", [1, Number.NaN, 3, 4], "median", size)).toBeNaN();
});

test("a tie of the mode goes to the value met first, and ids above 2^53 stay exact", () => {
  expect(reduceWindow("uint32", [9, 5, 7, 3], "mode")).toBe(9);
  const id = 2n ** 64n - 1n;
  expect(reduceWindow("uint64", [id - 1n, id, id, 0n], "mode")).toBe(id);
});

test("voxels beyond the source's edge take no part", () => {
  const source = {
    box: { topLeft: [1, 0, 0], size: [2, 1, 1] },
    dtype: "uint8",
    channels: 1,
    data: Uint8Array.of(200, 90),
  };
  expect(downsampleVoxels(source, [2, 2, 2], "median")).toMatchObject({
    box: { topLeft: [0, 0, 0] },
    data: source.data,
  });
});

const integers = DTYPES.filter((dtype) => !dtype.startsWith("float"));
const cases = [
  ...[...integers.filter((dtype) => !dtype.endsWith("64")), "float32"].map((dtype) => ["median", dtype]),
  ...integers.map((dtype) => ["mode", dtype]),
];

test.each(cases)(
  "the SIMD %s of %s equals the plain one, for any box, factors and channels",
  (interpolation, dtype) => {
    const upTo = (max, min = 1) => fc.integer({ min, max });
    const box = fc.record({
      topLeft: fc.tuple(upTo(3, 0), upTo(3, 0), upTo(3, 0)),
      size: fc.tuple(upTo(70), upTo(6), upTo(5)),
    });
    // A small palette makes ties likely.
    const palette = fc.integer({ min: 2, max: 40 }).chain((n) => fc.uint8Array({ minLength: n * 8, maxLength: n * 8 }));
    const factors = fc.tuple(upTo(2), upTo(2), upTo(2));
    const property = fc.property(
      box,
      factors,
      upTo(2),
      palette,
      fc.integer(),
      (box, factors, channels, bytes, seed) => {
        const colours = allocateValues(dtype, bytes.length / 8);
        bytesOf(colours).set(
          bytes.subarray(0, colours.byteLength).map((byte) => (dtype === "float32" ? (byte & 0xbf) | 1 : byte)),
        );
        const source = allocateVoxels(box, dtype, channels);
        for (let i = 0, state = seed; i < product(box.size) * channels; i++) {
          state = (Math.imul(state, 1664525) + 1013904223) | 0;
          source.data[i] = colours[(state >>> 16) % colours.length];
        }
        const [fast, plain] = [0, 1].map(() => allocateVoxels(boxInMag(box, factors), dtype, channels));
        expect(reduceWithSimd(source, fast, factors, interpolation)).toBe(true);
        reducePlainly(source, plain, factors, interpolation);
        expect(fast.data).toEqual(plain.data);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 80 });
  },
);

test("xxh64 gives the published hashes", () => {
  const hash = (text) => xxh64(new TextEncoder().encode(text)).toString(16);
  expect(hash("")).toBe("ef46db3751d8e999");
  expect(hash("abc")).toBe("44bc2cf5ad770999");
  expect(hash("Nobody inspects the spammish repetition")).toBe("fbcea83c8a378bf1");
});
