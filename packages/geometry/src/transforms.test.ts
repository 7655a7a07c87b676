import { expect, test } from "vitest";
import { affineTransform, applyAffine, chainTransforms, norm, subtract, thinPlateSpline } from ".";

const source = [
  [0, 0, 0],
  [100, 0, 0],
  [0, 100, 0],
  [0, 0, 100],
  [100, 100, 100],
  [50, 50, 50],
];
const landmarks = { source, target: source.with(5, [60, 45, 55]), voxelSize: [10, 10, 40] };
const spline = thinPlateSpline(landmarks);
const close = (point, digits) => point.map((value) => expect.closeTo(value, digits));
const scattered = Array.from({ length: 300 }, (_, at) => [17, 29, 43].map((step) => ((at * step) % 181) - 40));

test("the spline gives WEBKNOSSOS's value, and goes through its landmarks", () => {
  expect(spline.apply([25, 25, 25])).toEqual(close([30.849001, 22.0755, 27.9245], 5));
  expect(source.map(spline.apply)).toEqual(landmarks.target.map((point) => close(point, 8)));
});

test("a round trip returns to its start, either way, also outside the landmarks and through a chain", () => {
  const shear = affineTransform([
    [1, 0.4, 0, 5],
    [0, 1, 0, -9],
    [0.1, 0, 2, 0],
    [0, 0, 0, 1],
  ]);
  const chain = chainTransforms([shear, spline, shear.inverse, shear.inverse, spline]);
  for (const { apply, inverse } of [spline, spline.inverse, chain])
    expect(Math.max(...scattered.map((point) => norm(subtract(inverse.apply(apply(point)), point))))).toBeLessThan(
      1e-4,
    );
  expect(chain.apply([9, 8, 7])).toEqual(
    close(spline.apply(shear.inverse.apply(shear.inverse.apply(spline.apply(shear.apply([9, 8, 7]))))), 8),
  );
  expect([chain.matrix, chain.isInvertible, chain.inverse.inverse]).toEqual([undefined, true, chain]);
});

test("the affine map that touches a transform agrees with it nearby", () => {
  for (const transform of [spline, spline.inverse, chainTransforms([spline, spline])])
    expect(applyAffine(transform.affineAt([30, 40, 20]), [30.01, 39.98, 20.03])).toEqual(
      close(transform.apply([30.01, 39.98, 20.03]), 4),
    );
});

test("a spline that swaps two landmarks has no inverse", () => {
  const more = [...source, [60, 50, 50]];
  expect(thinPlateSpline({ source: more, target: more.with(5, [60, 50, 50]).with(6, [50, 50, 50]) }).isInvertible).toBe(
    false,
  );
});

test.each([
  [{ source: source.slice(0, 3), target: source.slice(0, 3) }, "at least 4 landmarks, and has 3"],
  [{ source, target: source.slice(1) }, "6 sources but 5 targets"],
  [{ source: source.with(4, [100, 0, 0]), target: source }, "Landmarks 2 and 5 have the same source"],
  [{ source, target: source.map(([x, y], at) => [x + at, y, x + at - y]) }, "targets lie in one plane"],
  [{ source, target: source.with(0, [0, Number.NaN, 0]) }, "target of landmark 1 is not three finite numbers"],
])("landmarks that define no spline are refused (%#)", (bad, message) => {
  expect(() => thinPlateSpline(bad)).toThrow(message);
});

test("a singular or projective matrix is refused", () => {
  expect(() => affineTransform([1, 2, 0, 0, 2, 4, 0, 0, 0, 0, 1, 0])).toThrow("no inverse");
  expect(() => affineTransform([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 1])).toThrow("last row");
});
