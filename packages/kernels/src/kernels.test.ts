import { add, allocateValues, allocateVoxels, boxInMag, bytesOf, DTYPES, multiply } from "@lamella/geometry";
import fc from "fast-check";
import { expect, test } from "vitest";
import { copyRuns, downsampleVoxels, xxh64 } from "./index";
import { reducePlainly } from "./plain";
import { reduceSeparably } from "./separable";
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

function halve(values, interpolation, factor = 2) {
  const source = { box: { topLeft: [0, 0, 0], size: [values.length, 1, 1] }, dtype: "uint8", channels: 1 };
  return [...downsampleVoxels({ ...source, data: Uint8Array.from(values) }, [factor, 1, 1], interpolation).data];
}

test("nearest, bilinear and bicubic sample at the centre of each window", () => {
  const squares = Array.from({ length: 8 }, (_, x) => 4 * x * x);
  expect(halve(squares, "nearest")).toEqual([4, 36, 100, 196]);
  expect(halve(squares, "nearest", 4)).toEqual([16, 144]);
  expect(halve(squares, "bilinear", 4)).toEqual([10, 122]);
  expect(halve(squares, "mean", 4)).toEqual([14, 126]);
  // A cubic spline meets a parabola exactly: 4 × 2.5² and 4 × 4.5².
  expect(halve(squares, "bicubic").slice(1, 3)).toEqual([25, 81]);
  expect(halve([0, 0, 255, 255, 0, 0], "bicubic")).toEqual([0, 255, 0]);
  expect([halve([1, 2], "mean"), halve([1, 2], "min"), halve([1, 2], "max")].flat()).toEqual([2, 1, 2]);
});

const upTo = (max, min = 1) => fc.integer({ min, max });
const is64 = (dtype) => dtype.endsWith("int64");
const isFloat = (dtype) => dtype.startsWith("float");

/** Half of the boxes hold whole windows only. A small palette makes ties likely. Floats add up exactly. */
const reductions = (dtype, interpolation, factor) =>
  fc
    .record({
      topLeft: fc.tuple(upTo(3, 0), upTo(3, 0), upTo(3, 0)),
      size: fc.tuple(upTo(36), upTo(4), upTo(3)),
      whole: fc.boolean(),
      factors: fc.tuple(factor, factor, factor),
      channels: fc.constantFrom(1, 1, 2),
      bytes: upTo(40, 2).chain((n) => fc.uint8Array({ minLength: n * 8, maxLength: n * 8 })),
      seed: fc.integer(),
    })
    .map(({ topLeft, size, whole, factors, channels, bytes, seed }) => {
      const palette = allocateValues(dtype, bytes.length / 8);
      if (isFloat(dtype)) palette.set(palette.map((_, i) => bytes[i] - 100.25));
      else bytesOf(palette).set(bytes.subarray(0, palette.byteLength));
      const unit = whole ? factors : [1, 1, 1];
      const source = allocateVoxels({ topLeft: multiply(topLeft, unit), size: multiply(size, unit) }, dtype, channels);
      for (let i = 0, state = seed; i < source.data.length; i++) {
        state = (Math.imul(state, 1664525) + 1013904223) | 0;
        source.data[i] = palette[(state >>> 16) % palette.length];
      }
      return { source, box: boxInMag(source.box, factors), factors, interpolation };
    });

function expectPlainResult(reduce, arbitrary) {
  const property = fc.property(arbitrary, (reduction) => {
    const { source, box } = reduction;
    const wider = { topLeft: add(box.topLeft, [-1, -1, 0]), size: add(box.size, [3, 2, 1]) };
    const [fast, plain] = [0, 1].map(() => allocateVoxels(wider, source.dtype, source.channels));
    expect(reduce({ ...reduction, target: fast })).toBe(true);
    reducePlainly({ ...reduction, target: plain });
    expect(Buffer.compare(bytesOf(fast.data), bytesOf(plain.data))).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
}

const cases = (interpolations, fits) =>
  interpolations.flatMap((interpolation) => DTYPES.filter(fits).map((dtype) => [interpolation, dtype]));

test.each([
  ...cases(["median", "min", "max"], (dtype) => !is64(dtype)),
  ...cases(["mode", "mean", "bilinear"], (dtype) => !isFloat(dtype)),
  ...cases(["nearest"], () => true),
])("the SIMD %s of %s equals the plain one, for any box, factors and channels", (interpolation, dtype) => {
  expectPlainResult(reduceWithSimd, reductions(dtype, interpolation, upTo(2)));
});

test.each(cases(["mean", "nearest", "bilinear", "bicubic"], (dtype) => ["uint8", "int32", "float32"].includes(dtype)))(
  "the separable %s of %s equals the plain one",
  (interpolation, dtype) => {
    expectPlainResult(reduceSeparably, reductions(dtype, interpolation, fc.constantFrom(1, 2, 4)));
  },
);

test("runs of any length and alignment land where a copy byte by byte puts them", () => {
  const [toRow, toPlane] = [800, 4000];
  const columns = fc.subarray([0, 1, 2]);
  const shapes = fc.record({
    length: fc.constantFrom(3, 4, 16, 48, 256),
    rows: upTo(4),
    planes: upTo(3),
    shift: upTo(8, 0),
  });
  const property = fc.property(shapes, columns, ({ length, rows, planes, shift }, order) => {
    const [actual, expected] = [0, 1].map(() => new Uint8Array(3 * toPlane));
    const chunk = new Uint8Array(length * rows * planes);
    for (const column of order) {
      const at = shift + column * length;
      for (let i = 0; i < chunk.length; i++) {
        const row = Math.floor(i / length);
        chunk[i] = 1 + 7 * i + column;
        expected[at + Math.floor(row / rows) * toPlane + (row % rows) * toRow + (i % length)] = chunk[i];
      }
      const layout = { length, rows, planes, fromRow: length, fromPlane: length * rows, toRow, toPlane };
      copyRuns(chunk.buffer, 0, actual.buffer, at, layout);
    }
    expect(Buffer.compare(actual, expected)).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 80 });
});

test("xxh64 gives the published hashes", () => {
  const hash = (text) => xxh64(new TextEncoder().encode(text)).toString(16);
  expect(hash("")).toBe("ef46db3751d8e999");
  expect(hash("abc")).toBe("44bc2cf5ad770999");
  expect(hash("Nobody inspects the spammish repetition")).toBe("fbcea83c8a378bf1");
});
