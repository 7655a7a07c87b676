import { scaling } from "@lamella/geometry";
import { applyCommand, createLayer, createScene, UPRIGHT } from "@lamella/scene";
import { expect, test } from "vitest";
import { cutThrough, detailIn, rootsOf } from "./octree";

/** A row of eight cells of 100 voxels, with four levels. */
const manifest = {
  levels: [0, 1, 2, 3].map((level) => ({
    resolution: 2 ** level,
    transform: scaling(Array(3).fill(100 * 2 ** level)),
    fragments: Array.from({ length: 8 >> level }, (_, x) => ({ cell: [x, 0, 0], bytes: 10 })),
  })),
};
const named = (nodes) =>
  nodes
    .map(({ level, cell }) => `${level}:${cell[0]}`)
    .sort()
    .join(" ");

function cutFor(extent, budget = 1000) {
  const source = {
    url: "",
    dtype: "uint8",
    channel: 0,
    boundingBox: { topLeft: [0, 0, 0], size: [800, 100, 100] },
    mags: [[1, 1, 1]],
  };
  const start = createScene([4, 4, 4], "nanometer", [createLayer("cells", "segmentation", source)]);
  const scene = applyCommand(start, { type: "setOverview", center: [50, 50, 50], orientation: UPRIGHT, extent });
  const panes = [{ id: "3d", type: "3d", left: 0, top: 0, width: 200, height: 200 }];
  return named(cutThrough(rootsOf(manifest), detailIn(scene, panes, "cells", manifest), budget));
}

test("the surface is covered once: finely where the pane looks closely, and within the budget", () => {
  expect(cutFor(2000)).toBe("3:0");
  expect(cutFor(1000)).toBe("2:0 2:1");
  expect(cutFor(100)).toBe("0:0 0:1 1:1 2:1");
  expect(cutFor(100, 30)).toBe("1:0 1:1 2:1");
});

test("an empty parent gives way to its children, and a fragment without a parent is shown", () => {
  const levels = [
    { fragments: [0, 1, 6].map((x) => ({ cell: [x, 0, 0], bytes: 10 })) },
    { fragments: [{ cell: [0, 0, 0], bytes: 0 }] },
  ];
  expect(named(cutThrough(rootsOf({ levels }), () => false, 0))).toBe("0:0 0:1 0:6");
});
