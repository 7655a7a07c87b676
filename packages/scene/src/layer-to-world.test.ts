import { expect, test } from "vitest";
import {
  ANNOTATION_SPACE,
  applyCommand,
  commandsForLink,
  createLayer,
  createScene,
  formatFragment,
  layerToWorld,
  parseFragment,
} from ".";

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

test("with one layer untransformed, all else moves with it, the camera stays on its tissue, and a link says so", () => {
  const source = {
    url: "",
    dtype: "uint8",
    channel: 0,
    boundingBox: { topLeft: [0, 0, 0], size: [99, 99, 99] },
    mags: [[1, 1, 1]],
  };
  const doubled = { type: "affine", matrix: [2, 0, 0, 10, 0, 2, 0, 0, 0, 0, 2, 0] };
  const layers = Object.entries({ em: [], light: [doubled], cells: [shift(4)] }).map(([name, transform]) => ({
    ...createLayer(name, "color", source),
    transform,
  }));
  const start = applyCommand(createScene([1, 1, 1], "nanometer", layers), { type: "setCamera", position: [31, 9, 9] });
  const scene = applyCommand(start, { type: "showUntransformed", name: "light" });
  const places = ["light", "em", "cells", ANNOTATION_SPACE].map((name) => layerToWorld(scene, name).apply([20, 2, 2]));
  expect(places).toEqual([
    [20, 2, 2],
    [5, 1, 1],
    [7, 3, 3],
    [5, 1, 1],
  ]);
  expect(scene.camera).toMatchObject({ position: [10.5, 4.5, 4.5], zoom: 0.5 });
  const linked = commandsForLink(start, parseFragment(formatFragment(scene))).reduce(applyCommand, start);
  expect([linked.untransformed, linked.camera]).toEqual([scene.untransformed, scene.camera]);
  expect(applyCommand(scene, { type: "showUntransformed", name: null }).camera).toEqual(start.camera);
  expect(() => applyCommand(scene, { type: "showUntransformed", name: "none" })).toThrow('There is no layer "none"');
});
