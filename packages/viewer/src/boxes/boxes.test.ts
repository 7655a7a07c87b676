import { boxContains, boxEnd, IDENTITY, type Vec3 } from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  applyCommand,
  createLayer,
  createScene,
  layerToWorld,
  orientationFromAngles,
  type Pixel,
  paneToWorld,
  paneView,
  type Scene,
} from "@lamella/scene";
import { expect, test } from "vitest";
import { boxLinesIn, clippedLine } from "./box-lines";
import { gripAt } from "./box-picking";

const box = { topLeft: [10, 20, 4], size: [40, 30, 6] } as const;
const pane = { id: "xy", type: "xy", left: 0, top: 0, width: 200, height: 200 } as const;
const layer = createLayer("em", "color", { url: "", dtype: "uint8", channel: 0, boundingBox: box, mags: [[1, 1, 1]] });
const plain = createScene([4, 4, 20], "nanometer", [layer]);
const at = (position: Vec3): Scene => applyCommand(plain, { type: "setCamera", position });

test("a plane shows a box exactly in the slices that hold its voxels", () => {
  const counts = [3.9, 4, 9.9, 10].map((z) => boxLinesIn(plain, paneView(at([30, 30, z]), pane))(box).length);
  expect(counts).toEqual([0, 4, 4, 0]);
  expect(boxLinesIn(plain, paneView(plain, { ...pane, type: "3d" }))(box)).toHaveLength(12);
});

test("on a slanted plane through a turned dataset, the outline goes around the pixels whose voxels are in the box", () => {
  const matrices = [[0, -1, 0, 70, 1, 0, 0, 0, 0, 0, 1, 0], IDENTITY, IDENTITY, IDENTITY, IDENTITY];
  const transform = matrices.map((matrix) => ({ type: "affine", matrix }) as const);
  const scene = applyCommand(createScene([4, 4, 20], "nanometer", [{ ...layer, transform }]), {
    type: "setCamera",
    orientation: orientationFromAngles([35, 40, 10]),
  });
  const view = paneView(scene, pane);
  const voxelAt = (pixel: Pixel) => layerToWorld(scene, ANNOTATION_SPACE).invert(paneToWorld(view, pixel));
  const lines = boxLinesIn(scene, view)(box);
  expect(lines.length).toBeGreaterThan(4);
  for (const { from, face = { axis: 0, side: 0 } } of lines)
    expect(voxelAt(from)[face.axis]).toBeCloseTo([box.topLeft, boxEnd(box)][face.side][face.axis], 2);
  for (let y = 50; y < 150; y += 3) {
    for (let x = 50; x < 150; x += 3) {
      const crossed = lines.filter(
        ({ from, to }) =>
          from[1] > y !== to[1] > y && x < from[0] + ((to[0] - from[0]) * (y - from[1])) / (to[1] - from[1]),
      );
      expect(crossed.length === 1).toBe(boxContains(box, voxelAt([x, y])));
    }
  }
});

test("the pointer holds one face at an edge, two at a corner, and the favourite of two equal boxes", () => {
  const view = paneView(at([10, 20, 5]), pane);
  const facesAt = (pixel: Pixel) => gripAt(plain, view, pixel, [box])?.lines.map(({ face }) => face);
  expect(facesAt([142, 115])).toEqual([{ axis: 0, side: 1 }]);
  expect(facesAt([103, 131])).toEqual([
    { axis: 1, side: 1 },
    { axis: 0, side: 0 },
  ]);
  expect(facesAt([120, 115])).toBeUndefined();
  const twin = { ...box };
  expect(gripAt(plain, view, [142, 115], [box, twin], twin)?.box).toBe(twin);
});

test("a line is cut to its pane", () => {
  expect(clippedLine({ from: [-1024, 5], to: [1024, 5] }, [100, 50], 2)).toEqual({ from: [-2, 5], to: [102, 5] });
  expect(clippedLine({ from: [-9, 60], to: [200, 60] }, [100, 50], 2)).toBeUndefined();
});
