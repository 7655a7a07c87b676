import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { Dataset, generateDemoDataset } from "../node";
import { seededRandom } from "./random";
import { growTissue } from "./tissue";

test("the demo says that it is synthetic, is densely segmented, and is dark where segments meet", async () => {
  const folder = scratchFolder();
  await generateDemoDataset(join(folder, "demo"));
  expect(readdirSync(folder)).toEqual(["demo"]);
  const dataset = await Dataset.open(join(folder, "demo"));
  expect(dataset.description).toContain("Synthetic");
  const plane = { topLeft: [0, 0, 64], size: [512, 512, 1] };
  const [image, ids] = await Promise.all(
    dataset.layers.slice(0, 2).map(async (layer) => (await layer.getMag(1).read(plane)).data),
  );
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  expect(mean(image.filter((_, i) => ids[i] !== ids[i + 1]))).toBeLessThan(mean(image) - 50);
  expect(new Set(ids).size).toBeGreaterThan(100);
  expect(ids.filter((id) => id === 0).length / ids.length).toBeLessThan(0.05);
  expect(mean((await dataset.getLayer("color").getMag("8-8-4").read()).data)).toBeCloseTo(mean(image), -1.5);

  // Through its transform, the second image glows in one cell of eleven.
  const light = dataset.getLayer("light");
  const glow = (await light.getMag(1).read()).data;
  const { inverse, matrix } = light.transform;
  const bright = [...ids.keys()].filter((at) => {
    if (at % 7) return false;
    const [x, y, z] = inverse.apply([(at % 512) + 0.5, (at >> 9) + 0.5, 64.5]).map(Math.floor);
    return Math.min(x, y) >= 0 && Math.max(x, y) < 160 && glow[(z * 160 + y) * 160 + x] > 140;
  });
  expect(matrix).toBeUndefined();
  expect(bright.length).toBeGreaterThan(100);
  expect(bright.filter((at) => ids[at] % 11 === 0).length / bright.length).toBeGreaterThan(0.85);
});

test("the same seed grows the same tissue", () => {
  const grow = (seed) => Buffer.from(growTissue([40, 40, 40], seededRandom(seed)).neurites.owner.buffer);
  expect(grow(1).equals(grow(1))).toBe(true);
  expect(grow(1).equals(grow(2))).toBe(false);
});
