import { pointOnSheet } from "@lamella/annotation";
import {
  applyCommand,
  createLayer,
  createScene,
  orientationFromAngles,
  paneToWorld,
  paneView,
  placePanes,
  worldToPane,
} from "@lamella/scene";
import { expect, test } from "vitest";
import { easelFor } from "./easel";

const box = { topLeft: [0, 0, 0], size: [900, 900, 90] };
const mags = [
  [1, 1, 1],
  [2, 2, 1],
  [4, 4, 1],
];
const source = { url: "", dtype: "uint32", channel: 0, boundingBox: box, mags };
const matrix = [0.9, 0.3, 0, 20, -0.2, 1.4, 2, -7, 0.01, 0.02, 1, 3];

test.each([0.3, 5])(
  "in a turned view of a sheared layer, cells lie under the pointer and lengths are true (zoom %d)",
  (zoom) => {
    const layer = { ...createLayer("volume/a", "segmentation", source), transform: [{ type: "affine", matrix }] };
    const camera = { type: "setCamera", zoom, orientation: orientationFromAngles([20, 35, 50]) };
    const scene = applyCommand(createScene([4, 4, 40], "nanometer", [layer]), camera);
    for (const pane of placePanes(scene, 800, 600).filter(({ type }) => type !== "3d")) {
      const view = paneView(scene, pane);
      const {
        cellAt,
        worldAt,
        sheet,
        metric: [a, b, c],
      } = easelFor(scene, view, { id: "a", box, mags }, 1);
      const [from, to] = [
        [10, 20],
        [40, 60],
      ].map((pixel) => cellAt(paneToWorld(view, pixel)));
      const [u, v] = [to[0] - from[0], to[1] - from[1]];
      expect(Math.hypot(a * u + b * v, c * v)).toBeCloseTo(50 * zoom, 6);
      const { pixel, depth } = worldToPane(view, worldAt(pointOnSheet(sheet, ...to)));
      expect([...pixel, depth]).toEqual([40, 60, 0].map((part) => expect.closeTo(part, 0)));
    }
  },
);
