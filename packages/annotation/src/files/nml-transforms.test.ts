import { expect, test } from "vitest";
import { Annotation, makeNode, makeTree, writeNml } from "..";
import { readNml } from "./nml-reader";

const voxelSize = [10, 10, 40];
const fixed = [
  [0, 0, 0],
  [100, 0, 0],
  [0, 100, 0],
  [0, 0, 100],
  [100, 100, 100],
];
const spline = {
  type: "thinPlateSpline",
  source: [...fixed, [50, 50, 50]],
  target: [...fixed, [60, 45, 55]],
  voxelSize,
};
const shear = { type: "affine", matrix: [1, 0.3, 0, 10, 0, -1, 0, 20.25, 0, 0, 2, 30] };
const positions = [
  [25, 25, 25],
  [0, 99, 7],
  [61.5, 3.25, 80],
];

function exported(...transform) {
  const annotation = new Annotation();
  annotation.skeleton.addTree(makeTree(1, {}));
  for (const [at, position] of positions.entries()) annotation.skeleton.addNode(makeNode(at + 1, position), 1);
  return [...writeNml(annotation, { dataset: { name: "set", voxelSize, unit: "nanometer" }, transform })].join("");
}

const read = (text) => readNml(new TextEncoder().encode(text), "a.nml");
const [there, back] = [false, true].map((isInverted) => (step) => ({ step, isInverted }));

test("positions are exported under a transform as WEBKNOSSOS says it, without flooring", () => {
  const text = exported(there(shear));
  expect(text).toContain(
    '<transform type="affine" matrix="[1,0.3,0,10,0,-1,0,20.25,0,0,2,30,0,0,0,1]" positionsAreTransformed="true" />\n  </parameters>',
  );
  expect(text).toContain('x="42.5" y="-4.75" z="80"');
  expect(exported(there(spline))).toMatch(/source="\[50,50,50\]" target="\[60,45,55\]".* x="30\.8490/s);
  expect(exported()).not.toContain("<transform");
});

test.each([
  [[there(shear)]],
  [[there(spline)]],
  [[back(spline)]],
  [[there(shear), there(shear), back(spline), back(shear)]],
])("import undoes it: %#", async (steps) => {
  const { annotation, notices } = await read(exported(...steps));
  const found = [1, 2, 3].map((id) => annotation.skeleton.node(id).position);
  expect(found).toEqual([positions[0], positions[1], positions[2].map((value) => expect.closeTo(value, 4))]);
  expect(notices).toEqual([expect.stringContaining("3 nodes")]);
});

test("a transform that cannot be undone is refused with its line, and one that was not applied is ignored", async () => {
  const text = exported(there(shear));
  await expect(read(text.replace('"affine"', '"warp"'))).rejects.toThrow(/line \d+.*not "warp"/);
  await expect(read(text.replace("[1,0.3,", "[0,0,"))).rejects.toThrow("has no inverse");
  await expect(read(text.replace("[1,0.3,", "["))).rejects.toThrow("16 numbers");
  const { annotation } = await read(text.replace('Transformed="true"', 'Transformed="false"'));
  expect(annotation.skeleton.node(1).position).toEqual([42.5, -4.75, 80]);
});
