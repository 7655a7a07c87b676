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
  const [image, ids] = await Promise.all(dataset.layers.map(async (layer) => (await layer.getMag(1).read(plane)).data));
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  expect(mean(image.filter((_, i) => ids[i] !== ids[i + 1]))).toBeLessThan(mean(image) - 50);
  expect(new Set(ids).size).toBeGreaterThan(100);
  expect(ids.filter((id) => id === 0).length / ids.length).toBeLessThan(0.05);
  expect(mean((await dataset.getLayer("color").getMag("8-8-4").read()).data)).toBeCloseTo(mean(image), -1.5);
});

test("the same seed grows the same tissue", () => {
  const grow = (seed) => Buffer.from(growTissue([40, 40, 40], seededRandom(seed)).neurites.owner.buffer);
  expect(grow(1).equals(grow(1))).toBe(true);
  expect(grow(1).equals(grow(2))).toBe(false);
});
