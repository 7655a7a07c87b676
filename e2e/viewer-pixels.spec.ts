import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type DatasetInfo, datasetPath } from "@lamella/contracts";
import { Dataset } from "@lamella/dataset/node";
import { boxContains, type Dtype, divide, floor, type Mag, perAxis, type Vec3 } from "@lamella/geometry";
import { orientationFromAngles } from "@lamella/scene";
import { segmentColor } from "@lamella/viewer";
import type { Page } from "@playwright/test";
import { expect, test } from "./harness";
import { addPattern, noiseAt, type Pattern } from "./harness/patterns";
import { idle, loseAndRestoreContext, openViewer, pictureOf, run, screenOf, statusOf } from "./harness/viewer";

/** Starts and ends inside buckets. A voxel is three times as deep as it is wide. */
const BOX = { topLeft: [20, 10, 5], size: [110, 90, 40] } as const;
const VOXEL_SIZE: Vec3 = [4, 4, 12];
const MAGS: Mag[] = [
  [1, 1, 1],
  [2, 2, 1],
  [4, 4, 2],
];
const CENTER: Vec3 = [70, 50, 31];

/** The axes that run right and down. */
const PLANES = { xy: [0, 1], yz: [2, 1], xz: [0, 2] };

const gray = (value: number): number[] => [value, value, value];

/**
 * Compares every pixel of the three planes with `colorOf` its voxel, by arithmetic of its own. Pixels on the face
 * between two voxels may show either, and are left out.
 */
async function wrongPixels(
  page: Page,
  colorOf: (voxel: Vec3) => readonly number[],
  { zoom = 1, ratio = 1 } = {},
): Promise<string[]> {
  const wrong: string[] = [];
  for (const [plane, axes] of Object.entries(PLANES)) {
    const picture = await pictureOf(page, plane);
    const middle = [picture.width, picture.height].map((length) => Math.floor(length / ratio / 2) + 0.5);
    let compared = 0;
    for (let y = 0; y < picture.height && wrong.length < 5; y++) {
      for (let x = 0; x < picture.width && wrong.length < 5; x++) {
        const steps = [x, y].map((pixel, side) => ((pixel + 0.5) / ratio - middle[side]) * zoom);
        const point = perAxis((axis) => CENTER[axis] + 0.5 + ((steps[axes.indexOf(axis)] ?? 0) * 4) / VOXEL_SIZE[axis]);
        if (point.some((part) => Math.abs(part - Math.round(part)) < 0.02)) continue;
        const inside = boxContains(BOX, point);
        const [shown, expected] = [picture.at(x, y), inside ? colorOf(floor(point)) : gray(0)];
        compared += Number(inside);
        if (shown.some((part, at) => Math.abs(part - expected[at]) > 1))
          wrong.push(`${plane} ${floor(point)}: ${shown}, not ${expected}`);
      }
    }
    if (compared < 200) wrong.push(`${plane}: only ${compared} pixels show the layer`);
  }
  return wrong;
}

/** For each type: the value shown black, and how much one grey level is. They reach into the highest bits. */
const IMAGE_TYPES: Record<Dtype, readonly [number, number]> = {
  uint8: [0, 1],
  int8: [-128, 1],
  uint16: [0, 257],
  int16: [-32768, 257],
  uint32: [2 ** 31, 2 ** 23],
  int32: [-(2 ** 31), 2 ** 24],
  uint64: [0, 2 ** 56],
  int64: [-(2 ** 37), 2 ** 30],
  float32: [-1.5, 0.01],
  float64: [-1e-9, 1e-11],
};
const INTEGER_TYPES = (Object.keys(IMAGE_TYPES) as Dtype[]).filter((dtype) => dtype.includes("int"));

const stored = (dtype: Dtype, value: number | bigint): number | bigint =>
  /int64/.test(dtype) ? BigInt(value) : Number(value);

/** 0, or one of the seven ids at the far end of the type: the highest if it is unsigned, else the lowest. */
function idAt(dtype: Dtype, voxel: Vec3): bigint {
  const [choice, bits] = [BigInt(noiseAt(voxel) & 7), BigInt(dtype.replace(/\D/g, ""))];
  return choice === 0n ? 0n : dtype.startsWith("u") ? 2n ** bits - choice : choice - 2n ** (bits - 1n);
}

const segmentRgb = (id: bigint): number[] => (id === 0n ? gray(0) : segmentColor(id).map((part) => part * 255));

const pyramid: Pattern = {
  category: "color",
  dtypePerChannel: "uint8",
  boundingBox: BOX,
  mags: MAGS,
  valueAt: (voxel, _channel, level) => noiseAt(voxel, level),
};
const inMag = (level: number) => (voxel: Vec3) => gray(noiseAt(floor(divide(voxel, MAGS[level])), level));

async function writeTypes(folder: string): Promise<void> {
  const dataset = await Dataset.create(folder, { voxelSize: VOXEL_SIZE });
  const add = (name: string, pattern: Partial<Pattern>, view = {}): Promise<void> =>
    addPattern(dataset, name, {
      ...pyramid,
      mags: undefined,
      ...pattern,
      defaultViewConfiguration: { isDisabled: true, alpha: 100, ...view },
    });
  for (const [dtype, [black, step]] of Object.entries(IMAGE_TYPES) as [Dtype, [number, number]][]) {
    const valueAt = (voxel: Vec3) => stored(dtype, black + step * noiseAt(voxel));
    await add(dtype, { dtypePerChannel: dtype, valueAt }, { intensityRange: [black, black + 255 * step] });
  }
  for (const dtype of INTEGER_TYPES) {
    await add(`${dtype}-ids`, {
      category: "segmentation",
      dtypePerChannel: dtype,
      valueAt: (voxel) => stored(dtype, idAt(dtype, voxel)),
    });
  }
  await add("rgb", { numChannels: 3, valueAt: noiseAt });
  await add("pair", {
    numChannels: 2,
    dtypePerChannel: "uint16",
    valueAt: (voxel, channel) => 1000 + noiseAt(voxel, channel),
  });
}

const writePyramid = async (folder: string): Promise<void> =>
  addPattern(await Dataset.create(folder, { voxelSize: VOXEL_SIZE }), "em", pyramid);

let types: DatasetInfo;
let em: DatasetInfo;
const viewOf = (dataset: DatasetInfo, zoom = 1): string => `${datasetPath(dataset)}#${CENTER},0,${zoom}`;
const show = (name: string, visible = true) => ({ type: "setLayer", name, visible }) as const;

test.beforeAll(async ({ server }) => {
  [types, em] = await Promise.all([
    server.addDataset("pixel-types", writeTypes),
    server.addDataset("pixel-pyramid", writePyramid),
  ]);
});

test("images of every number type show their voxels in all three planes", async ({ page }) => {
  await openViewer(page, viewOf(types));
  await run(page, { type: "setDisplay", planesIn3d: "none" });
  for (const dtype of Object.keys(IMAGE_TYPES)) {
    await run(page, show(dtype));
    expect(await wrongPixels(page, (voxel) => gray(noiseAt(voxel))), dtype).toEqual([]);
    await run(page, show(dtype, false));
  }
  await run(page, show("rgb"));
  expect(await wrongPixels(page, (voxel) => [0, 1, 2].map((channel) => noiseAt(voxel, channel)))).toEqual([]);

  // Two channels of 16 bits get a range that fits their values, and add up as green and magenta.
  await run(page, show("rgb", false), show("pair/0"), show("pair/1"));
  expect(await wrongPixels(page, (voxel) => [1, 0, 1].map((channel) => noiseAt(voxel, channel)))).toEqual([]);
});

test("segmentations of every integer type give each id its colour, and the pointer reads the id exactly", async ({
  page,
}) => {
  await openViewer(page, viewOf(types));
  await run(page, { type: "setDisplay", planesIn3d: "none" });
  for (const dtype of INTEGER_TYPES) {
    await run(page, show(`${dtype}-ids`));
    expect(await wrongPixels(page, (voxel) => segmentRgb(idAt(dtype, voxel))), dtype).toEqual([]);
    await run(page, show(`${dtype}-ids`, false));
  }

  const voxel: Vec3 = [81, 50, 20];
  const hovered = idAt("uint64", voxel);
  expect(hovered).toBeGreaterThan(2n ** 53n);
  await run(page, show("uint8"), { ...show("uint64-ids"), opacity: 0.3 });
  await page.mouse.move(...(await screenOf(page, "xz", voxel)));
  await idle(page);
  await expect(page.getByRole("contentinfo")).toContainText(
    `uint8 ${noiseAt(voxel)}uint64-ids ${hovered}at 81, 50, 20`,
  );
  const blended = (at: Vec3): number[] => {
    const id = idAt("uint64", at);
    const opacity = id === 0n ? 0 : id === hovered ? 0.5 : 0.3;
    return segmentRgb(id).map((part) => Math.round(part * opacity + noiseAt(at) * (1 - opacity)));
  };
  expect(await wrongPixels(page, blended)).toEqual([]);

  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.keyboard.press("Control+i");
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe(`${hovered}`);
});

test("the panel's range, inversion, gamma, opacity and colour change the pixels", async ({ page }) => {
  await openViewer(page, viewOf(em));
  const panel = page.getByRole("region", { name: "em", exact: true });
  for (const [field, value] of Object.entries({ "Range start": "50", "Range end": "150" })) {
    await panel.getByLabel(field).fill(value);
    await page.keyboard.press("Enter");
  }
  await panel.getByLabel("Invert").click();
  await panel.getByRole("slider", { name: "Gamma" }).press("End");
  for (let presses = 0; presses < 5; presses++) await panel.getByRole("slider", { name: "Opacity" }).press("ArrowLeft");
  await panel.getByLabel("Colour").click();
  await page.getByRole("button", { name: "#00ffff" }).click();
  await idle(page);
  const expected = (voxel: Vec3): number[] => {
    const brightness = (1 - Math.min(1, Math.max(0, (noiseAt(voxel) - 50) / 100))) ** 4 * 0.95 * 255;
    return [0, brightness, brightness];
  };
  expect(await wrongPixels(page, expected)).toEqual([]);

  await panel.getByLabel("Clip the range to the data").click();
  await expect(panel.getByLabel("Range end")).toHaveValue("255");
});

test("zoom chooses the mag, and a coarser one shows until it has arrived", async ({ page }) => {
  const held: (() => Promise<void>)[] = [];
  let holding = true;
  await page.context().route("**/buckets", (route) => {
    const isFinest = route.request().postDataJSON().buckets[0].mag[0] === 1;
    return holding && isFinest ? held.push(() => route.continue()) : route.continue();
  });
  await page.goto(viewOf(em));
  await page.getByRole("img", { name: "Loading" }).waitFor();
  await expect.poll(() => wrongPixels(page, inMag(2))).toEqual([]);
  holding = false;
  for (const release of held) await release();
  await idle(page);
  expect(await wrongPixels(page, inMag(0))).toEqual([]);

  for (const [zoom, level, name] of [
    [0.37, 0, "1"],
    [2, 1, "2-2-1"],
    [4, 2, "4-4-2"],
  ] as const) {
    await run(page, { type: "setCamera", zoom });
    expect(await wrongPixels(page, inMag(level), { zoom }), `zoom ${zoom}`).toEqual([]);
    await expect(page.getByRole("contentinfo")).toContainText(`Mag ${name}`);
  }
});

test("a screen of twice the density gets all its pixels, and a finer mag", async ({
  browser,
  page: signedIn,
  server,
}) => {
  const storageState = await signedIn.context().storageState();
  const context = await browser.newContext({ storageState, baseURL: server.url, deviceScaleFactor: 2 });
  const page = await context.newPage();
  await openViewer(page, viewOf(em, 2));
  await run(page, { type: "setCamera", zoom: 1.9 });
  expect(await wrongPixels(page, inMag(0), { zoom: 1.9, ratio: 2 })).toEqual([]);
  await context.close();
});

test("a turned camera, a transformed layer and the 3D pane show the right voxels", async ({ page }) => {
  await openViewer(page, viewOf(em, 0.25));
  const shows = async (pane: string, voxel: Vec3, at = voxel): Promise<void> => {
    const [picture, [x, y]] = [await pictureOf(page, pane), await screenOf(page, pane, at)];
    expect(picture.at(x - picture.left, y - picture.top), `${voxel} in ${pane}`).toEqual(inMag(0)(voxel));
  };
  await run(page, { type: "setOverview", center: CENTER, extent: 60 });
  await shows("3d", [78, 44, 31]);

  // With voxels three times as deep, a plane at 45° climbs one slice every three rows.
  await run(page, { type: "setCamera", orientation: orientationFromAngles([45, 0, 0]) });
  for (const step of [-6, -1, 1, 6]) await shows("xy", [70 + 5 * step, 50 + 3 * step, 31 + step]);

  const mirror = { type: "affine", matrix: [-1, 0, 0, 150, 0, 1, 0, 7, 0, 0, 1, 0] } as const;
  await run(page, "rotate.reset", { type: "setLayer", name: "em", transform: [mirror] });
  await shows("xy", [90, 40, 31], [59, 47, 31]);
  await shows("yz", [79, 30, 36], [70, 37, 36]);
});

test("a damaged file is marked and named, and shows once it is mended", async ({ page, server }) => {
  const dataset = await server.addDataset("pixel-damaged", writePyramid);
  const shard = join(server.dataFolder, "datasets/pixel-damaged/em/1/c/0/0/0/0");
  const sound = await readFile(shard);
  await page.context().route("**/histogram*", (route) => route.fulfill({ json: { min: 0, max: 1, counts: [1] } }));
  await writeFile(shard, sound.subarray(0, sound.length - 9));
  await openViewer(page, viewOf(dataset));
  await expect(page.getByRole("region", { name: "XY pane" })).toContainText(
    /em did not load.* pixel-damaged\/em\/1\/c\/0\/0\/0\/0 is damaged/,
  );
  const picture = await pictureOf(page, "xy");
  const row = Array.from({ length: 32 }, (_, x) => picture.at(picture.width / 2 + x, picture.height / 2));
  expect(row.filter(([red, green]) => red > green + 100)).toHaveLength(8);

  await writeFile(shard, sound);
  await expect(page.getByText("did not load")).toHaveCount(0);
  await idle(page);
  expect(await wrongPixels(page, inMag(0))).toEqual([]);
});

test("a lost context is restored from memory", async ({ page, consoleWatch }) => {
  consoleWatch.allow(/Context (Lost|Restored)|CONTEXT_LOST_WEBGL/);
  await openViewer(page, viewOf(em));
  await page.context().route("**/buckets", (route) => route.abort());
  await loseAndRestoreContext(page);
  expect(await wrongPixels(page, inMag(0))).toEqual([]);
  await expect(page.getByText("The graphics driver has been reset")).toHaveCount(0);
});

test("nothing is drawn or fetched while nothing changes", async ({ page }) => {
  await openViewer(page, viewOf(em));
  const before = await statusOf(page);
  const requests: string[] = [];
  page.context().on("request", (request) => request.url().endsWith("/buckets") && requests.push(request.url()));
  await page.mouse.move(...(await screenOf(page, "xy", [60, 40, 31])), { steps: 5 });
  await page.evaluate(async () => {
    for (let frame = 0; frame < 40; frame++) await new Promise(requestAnimationFrame);
  });
  expect((await statusOf(page)).frames).toBe(before.frames);
  expect(requests).toEqual([]);
  await run(page, "zoom.in");
  expect((await statusOf(page)).frames).toBe(before.frames + 1);
});
