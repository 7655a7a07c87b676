// The time of a frame while panning over one layer that fills all panes, with and without a transform.
import { datasetPath } from "@lamella/contracts";
import { Dataset } from "@lamella/dataset/node";
import { add, perAxis, stepsOfPlacement, type TransformStep, type Vec3 } from "@lamella/geometry";
import { chromium, type Page } from "@playwright/test";
import type { ScriptingApi } from "../apps/web/src/viewer/state/scripting";
import { chromiumOptions } from "../e2e/harness/chromium";
import { noiseAt } from "../e2e/harness/patterns";
import { Server } from "../e2e/harness/server";
import { idle, openViewer, run } from "../e2e/harness/viewer";
import { median, report } from "./report";

declare const lamella: ScriptingApi;

const [EDGE, ROUNDS, FRAMES] = [384, 7, 40];
const voxelSize: Vec3 = [1, 1, 1];
const center: Vec3 = [EDGE / 2, EDGE / 2, EDGE / 2];

/** Strewn all over the layer. Each moves by up to six voxels along each axis, whatever its neighbours do. */
const source = Array.from({ length: 100 }, (_, at) => perAxis((axis) => (noiseAt([at, axis, 0]) / 255) * EDGE));
const target = source.map((point, at) =>
  add(
    point,
    perAxis((axis) => (noiseAt([at, axis, 1]) / 255 - 0.5) * 12),
  ),
);

const CASES: TransformStep[][] = [
  [],
  stepsOfPlacement({ before: [], center, scale: [1, 1, 1], degrees: [20, 10, 30], shift: [0, 0, 0] }, voxelSize),
  [{ type: "thinPlateSpline", source, target, voxelSize }],
];

async function writeNoise(folder: string): Promise<void> {
  const dataset = await Dataset.create(folder, { voxelSize });
  const boundingBox = { topLeft: [0, 0, 0], size: [EDGE, EDGE, EDGE] } as const;
  const layer = await dataset.addLayer("em", { category: "color", dtypePerChannel: "uint8", boundingBox });
  await (await layer.addMag(1)).write(new Uint8Array(EDGE ** 3).map((_, at) => Math.imul(at, 0x9e3779b1) >>> 24));
}

/** Every frame has a place of its own, and ends when its pixels can be read. */
const frameTime = (page: Page, round: number): Promise<number> =>
  page.evaluate(
    async ([middle, frames, offset]) => {
      const gl = document.querySelector("canvas")?.getContext("webgl2");
      const [start, before] = [performance.now(), lamella.status.frames];
      for (let frame = 0; frame < frames; frame++) {
        const at = middle + frame / 4 + offset;
        await lamella.run({ type: "setCamera", position: [at, at, at], zoom: 0.5 });
        await new Promise(requestAnimationFrame);
        gl?.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      }
      if (lamella.status.frames - before < frames) throw new Error("Some moves were not drawn");
      return (performance.now() - start) / frames;
    },
    [center[0], FRAMES, round / 100],
  );

const server = await new Server().start();
const browser = await chromium.launch(await chromiumOptions());
try {
  const [dataset, { email, password }] = [await server.addDataset("noise", writeNoise), await server.addUser()];
  const page = await browser.newPage({ baseURL: server.url, viewport: { width: 1280, height: 720 } });
  await page.request.post("/api/auth/sign-in/email", { data: { email, password } });
  await openViewer(page, datasetPath(dataset));
  const times: number[][] = CASES.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, transform] of CASES.entries()) {
      await run(page, { type: "setLayer", name: "em", transform }, { type: "setCamera", position: center, zoom: 0.5 });
      const time = await frameTime(page, round);
      await idle(page);
      // The first round loads the buckets.
      if (round > 0) times[index].push(time);
    }
  }
  const [plain, affine, spline] = times.map(median);
  report("A frame under an affine transform, ms", affine, "untransformed", plain, "at most 1.2");
  report("A frame under a spline of 100 landmarks, ms", spline, "untransformed", plain, "at most 2");
} finally {
  await browser.close();
  await server.remove();
}
