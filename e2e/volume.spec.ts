import AxeBuilder from "@axe-core/playwright";
import { Dataset } from "@lamella/dataset/node";
import type { Box, Mag, Vec3 } from "@lamella/geometry";
import { segmentColor } from "@lamella/viewer";
import type { Page } from "@playwright/test";
import type { AnnotationScripting } from "../apps/web/src/annotation/scripting";
import type { ScriptingApi } from "../apps/web/src/viewer/state/scripting";
import { expect, test, type User } from "./harness";
import {
  activeSegmentOf,
  dragThrough,
  idsAt,
  setOption,
  takeTool,
  voxelCounts,
  watchNotices,
} from "./harness/painting";
import { addPattern } from "./harness/patterns";
import { annotationOf, clickVoxel, previewVersion } from "./harness/tracing";
import { idle, openViewer, pixelsAt, press, run, sceneOf, screenOf } from "./harness/viewer";

declare const lamella: AnnotationScripting & ScriptingApi;

const BOX: Box = { topLeft: [0, 0, 0], size: [64, 64, 40] };
const MAGS: Mag[] = [1, 2, 4].map((edge) => [edge, edge, edge]);
const GREY = 100;
const BIG = 2n ** 53n + 1n;

/** A grey image with a bright rod along z and, if asked for, a cell of 15 × 15 × 9 voxels with a large id. */
async function open(page: Page, user: User, name: string, hasCell: boolean): Promise<void> {
  const dataset = await user.server.addDataset(name, async (folder) => {
    const made = await Dataset.create(folder, { voxelSize: [4, 4, 4] });
    const shared = { boundingBox: BOX, mags: MAGS };
    await addPattern(made, "em", {
      ...shared,
      category: "color",
      dtypePerChannel: "uint8",
      valueAt: ([x, y], _, level) => (level === 0 && Math.hypot(x - 52, y - 52) < 7 ? 220 : GREY),
    });
    if (!hasCell) {
      const additionalAxes = [{ name: "t", bounds: [0, 3] as const, index: 1 }];
      const options = { category: "color", dtypePerChannel: "uint8", boundingBox: BOX, additionalAxes } as const;
      await (await made.addLayer("movie", { ...options, defaultViewConfiguration: { isDisabled: true } })).addMag(1);
      return;
    }
    const isInCell = ([x, y, z]: number[]): boolean => x > 10 && x < 26 && y > 10 && y < 26 && Math.abs(z - 20) < 5;
    await addPattern(made, "cells", {
      ...shared,
      category: "segmentation",
      dtypePerChannel: "uint64",
      largestSegmentId: BIG,
      valueAt: (voxel, _, level) => (isInCell(voxel.map((part) => part << level)) ? BIG : 0n),
    });
  });
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  // Without a GPU, a frame costs as much as it has pixels.
  await page.setViewportSize({ width: 940, height: 440 });
  await openViewer(page, `/annotations/${id}#32,32,20,0,0.5`);
  await run(page, { type: "setDisplay", planesIn3d: "none" });
}

/** Voxels of the XY slice on show at the start. */
const onSlice = (...points: [number, number][]): Vec3[] => points.map(([x, y]) => [x, y, 20]);

/** The corners of a square, the first one again at the end. */
const square = (from: number, to: number, place = (u: number, v: number): Vec3 => [u, v, 20]): Vec3[] => [
  place(from, from),
  place(to, from),
  place(to, to),
  place(from, to),
  place(from, from),
];

/** The grey image under a segment at the default opacity, give or take the rounding. */
const tinted = (id: bigint): unknown[] =>
  segmentColor(id).map((part) => expect.closeTo(id === 0n ? GREY : 0.8 * GREY + 0.2 * 255 * part, -0.5));

async function expectPicture(page: Page, voxels: Vec3[], ids: bigint[], pane = "xy"): Promise<void> {
  await page.mouse.move(0, 0);
  await idle(page);
  expect(await pixelsAt(page, pane, voxels)).toEqual(ids.map(tinted));
}

const goTo = (page: Page, [x, y, z]: Vec3, zoom = 0.5): Promise<void> =>
  run(page, { type: "setCamera", position: [x + 0.5, y + 0.5, z + 0.5], zoom });

/** Starts to note the colour at a place in every frame. The result ends that, and gives the colours without repeats. */
async function watchPixel(page: Page, place: [number, number]): Promise<() => Promise<number[][]>> {
  const watch = await page.evaluateHandle(([x, y]) => {
    const [canvas, context] = [
      document.querySelector("canvas"),
      new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true }),
    ];
    const state = { colors: new Set<string>(), isOn: true };
    const look = (): void => {
      if (!canvas || !context || !state.isOn) return;
      const { left, top } = canvas.getBoundingClientRect();
      context.drawImage(canvas, Math.floor(x - left), Math.floor(y - top), 1, 1, 0, 0, 1, 1);
      state.colors.add(context.getImageData(0, 0, 1, 1).data.slice(0, 3).join());
      requestAnimationFrame(look);
    };
    requestAnimationFrame(look);
    return state;
  }, place);
  return () =>
    watch.evaluate((state) =>
      [...Object.assign(state, { isOn: false }).colors].map((color) => color.split(",").map(Number)),
    );
}

test("strokes show at once, are one step each, come back after a reload, and reach the mesh", async ({
  page,
  user,
}) => {
  await open(page, user, "for-painting", false);
  await takeTool(page, "Brush");
  await setOption(page, "Brush size", 5);
  const [onStroke, inRing, beside] = onSlice([20, 10], [20, 20], [40, 20]);
  let colorsSeen = async (): Promise<number[][]> => [];
  await dragThrough(page, [...square(10, 30), [10, 4, 20]], {
    async beforeRelease() {
      await page.evaluate(() => new Promise(requestAnimationFrame));
      expect(await pixelsAt(page, "xy", [onStroke, inRing])).toEqual([1n, 0n].map(tinted));
      expect(await voxelCounts(page, BOX)).toEqual({});
      await page.mouse.move(...(await screenOf(page, "xy", [10, -6, 20])));
      colorsSeen = await watchPixel(page, await screenOf(page, "xy", onStroke));
    },
  });
  expect(await colorsSeen()).toEqual([tinted(1n)]);
  await expectPicture(page, [onStroke, inRing, beside], [1n, 1n, 0n]);
  await press(page, "Control+z");
  await expectPicture(page, [onStroke, inRing], [0n, 0n]);
  await press(page, "Control+y");

  await press(page, "c");
  await setOption(page, "Brush size", 1);
  await dragThrough(page, [beside]);
  const first = await voxelCounts(page, BOX);
  expect(first[2]).toBe(1);

  await press(page, "c", "Control+k", "l");
  await dragThrough(
    page,
    square(4, 13, (x, z) => [x + 36, 32, z]),
    { pane: "xz" },
  );
  await expectPicture(page, [[45, 32, 8]], [3n], "xz");
  await goTo(page, [32, 36, 20]);
  await dragThrough(
    page,
    square(4, 13, (x, z) => [x + 36, 36, z]),
    { pane: "xz" },
  );
  await press(page, "v");
  expect(await voxelCounts(page, BOX)).toEqual({ ...first, 3: 500 });
  await press(page, "Control+z");
  expect(await voxelCounts(page, BOX)).toEqual({ ...first, 3: 200 });
  await press(page, "Shift+v", "Control+k", "r");
  await dragThrough(
    page,
    square(0, 1, (x, z) => [44 + x, 36, 8 + z]),
    { pane: "xz" },
  );
  await press(page, "c", "Control+k", "f");
  await page.getByText("3D", { exact: true }).first().click();
  await clickVoxel(page, [41, 36, 5], { pane: "xz" });
  expect(await voxelCounts(page, BOX)).toEqual({ ...first, 4: 496 });

  await press(page, "c", "Control+k", "q");
  await dragThrough(page, onSlice([42, 42], [62, 62]));
  await press(page, "Escape", "Enter");
  expect(await idsAt(page, onSlice([52, 52]))).toEqual(["0"]);
  await dragThrough(page, onSlice([42, 42], [62, 62]));
  await press(page, "Enter");
  expect(await idsAt(page, onSlice([47, 52], [52, 57], [44, 52], [58, 58]))).toEqual(["5", "5", "0", "0"]);

  const painted = await voxelCounts(page, BOX);
  await page.reload();
  await idle(page);
  await expectPicture(page, [onStroke, inRing, beside], [1n, 1n, 2n]);
  expect([await voxelCounts(page, BOX), await activeSegmentOf(page)]).toEqual([painted, "5"]);
  await previewVersion(page, 2);
  await expectPicture(page, [inRing, beside], [1n, 0n]);
  await run(page, "history.newest", { type: "setAxis", name: "t", value: 2 }, "tool.brush");
  await setOption(page, "Brush size", 5);
  await dragThrough(page, [inRing]);
  await expectPicture(page, [onStroke, inRing], [0n, 5n]);
  await run(page, { type: "setAxis", name: "t", value: 0 });
  expect(await voxelCounts(page, BOX)).toEqual(painted);

  await page.evaluate(() => {
    lamella.volume.select(1);
    return lamella.meshes.load(lamella.volume.activeLayer?.sceneName ?? "", 1);
  });
  await run(page, { type: "setDisplay", planesIn3d: "none" });
  const meshed = onSlice([20, 20], [20, 50]);
  const isLit = async (): Promise<boolean[]> =>
    (await pixelsAt(page, "3d", meshed)).map(([red, , blue]) => blue > red + 30);
  expect(await isLit()).toEqual([true, false]);
  await dragThrough(
    page,
    square(15, 25, (x, y) => [x, y + 30, 20]),
  );
  expect(await isLit()).toEqual([true, true]);

  await page.setViewportSize({ width: 1280, height: 720 });
  const options = page.getByRole("group", { name: "Brush options" });
  await run(page, { type: "rotate", axis: [0, 0, 1], degrees: 30 });
  expect(await options.evaluate((group) => group.scrollWidth - group.clientWidth)).toBe(0);
  await expect(page.getByRole("toolbar").getByRole("button").last()).toBeInViewport({ ratio: 1 });
  expect((await new AxeBuilder({ page }).include("header").include("nav").analyze()).violations).toEqual([]);
});

test("over a segmentation, large ids survive, cells are spared, and what cannot be painted says why", async ({
  page,
  user,
}) => {
  await open(page, user, "for-painting-over", true);
  const [inCell, erased, outside] = onSlice([14, 14], [20, 20], [40, 40]);
  await takeTool(page, "Pipette");
  expect((await sceneOf(page)).layers.map(({ name, label }) => label ?? name)).toEqual(["em", "cells"]);
  const fresh = String(await activeSegmentOf(page));
  expect(BigInt(fresh)).toBe(BIG + 1n);

  await goTo(page, [32, 32, 21], 4);
  await takeTool(page, "Lasso");
  await dragThrough(page, square(18, 42), { hold: ["Control"] });
  const spared = (await voxelCounts(page, BOX))[fresh];
  expect(await voxelCounts(page, BOX)).toEqual({ [`${BIG}`]: 15 * 15 * 9, [fresh]: spared });
  expect(
    await idsAt(page, [
      [25, 25, 20],
      [26, 25, 20],
      [26, 25, 23],
      [26, 25, 24],
    ]),
  ).toEqual([`${BIG}`, fresh, fresh, "0"]);
  await press(page, "Control+z");

  await goTo(page, [32, 32, 20]);
  await takeTool(page, "Brush");
  await setOption(page, "Brush size", 3);
  await clickVoxel(page, inCell, { hold: ["Shift"] });
  await dragThrough(page, [outside]);
  await dragThrough(page, [erased], { hold: ["Control", "Shift"] });
  const link = page.url();
  await press(page, "c");
  await page.goto("about:blank");
  await openViewer(page, link);
  expect([await activeSegmentOf(page), ...(await idsAt(page, [outside]))]).toEqual([`${BIG}`, `${BIG}`]);
  await expectPicture(page, [inCell, erased, outside], [BIG, 0n, BIG]);

  // A pen's back end erases along every point that it reports, and the hand beside it does nothing.
  await takeTool(page, "Brush");
  await setOption(page, "Brush size", 3);
  const places = await Promise.all(
    onSlice([12, 14], [12, 23], [23, 23], [50, 10]).map((voxel) => screenOf(page, "xy", voxel)),
  );
  await page
    .locator("canvas")
    .first()
    .evaluate((canvas, [from, corner, to, palm]) => {
      const event = (type: string, [clientX, clientY]: number[], more: PointerEventInit = {}): PointerEvent =>
        new PointerEvent(type, { pointerId: 1, pointerType: "pen", button: 5, clientX, clientY, ...more });
      const coalescedEvents = [corner, to].map((place) => event("pointermove", place));
      const touches = ["pointerdown", "pointerup"].map((type) =>
        event(type, palm, { pointerType: "touch", button: 0 }),
      );
      for (const each of [
        event("pointerdown", from),
        event("pointermove", to, { coalescedEvents }),
        event("pointerup", to),
        ...touches,
      ]) {
        canvas.dispatchEvent(each);
      }
    }, places);
  await idle(page);
  expect(await idsAt(page, onSlice([12, 23], [17, 18], [50, 10]))).toEqual(["0", `${BIG}`, "0"]);

  // Mirrored in x and sheared in y, the layer's voxel (13, 40) shows at (50, 43).
  const name = String(await page.evaluate(() => lamella.volume.activeLayer?.sceneName));
  const matrix = [-1, 0, 0, 64, 0.25, 1, 0, 0, 0, 0, 1, 0];
  await run(page, { type: "setLayer", name, transform: [{ type: "affine", matrix }] });
  await dragThrough(page, onSlice([50, 43]));
  expect(await idsAt(page, onSlice([13, 40], [50, 43]))).toEqual([`${BIG}`, "0"]);
  await expectPicture(page, onSlice([50, 43]), [BIG]);
  await run(page, { type: "setLayer", name, transform: [] });

  await page.getByRole("button", { name: "Add a volume layer" }).click();
  await page.getByLabel("Type").selectOption("uint8");
  await page.getByLabel("Coarsest mag").selectOption("2");
  await page.getByRole("button", { name: "Add the layer" }).click();
  await page.getByRole("button", { name: "Rename Volume" }).click();
  await setOption(page, "Layer name", "Nuclei");
  await idle(page);
  const { version } = await annotationOf(page);
  const lastNotice = await watchNotices(page);
  await setOption(page, "Active segment", 256);
  await expect.poll(lastNotice).toBe("The id 256 is too large for the layer “Nuclei”: uint8 ends at 255");
  await dragThrough(page, onSlice([-6, 10], [-6, 20]));
  await expect.poll(lastNotice).toBe("That is outside “Nuclei”");
  await goTo(page, [32, 32, 20], 4);
  await dragThrough(page, [outside]);
  await expect.poll(lastNotice).toBe("“Nuclei” is painted at mags 1 to 2, and this is mag 4. Zoom in");
  await page.getByRole("button", { name: "Hide Nuclei" }).click();
  await dragThrough(page, [outside]);
  await expect.poll(lastNotice).toContain("“Nuclei” is hidden");
  expect((await annotationOf(page)).version).toBe(version);

  await page.getByRole("button", { name: "Delete cells" }).click();
  await goTo(page, [32, 32, 20]);
  await expectPicture(page, [erased, outside], [BIG, 0n]);
  await press(page, "Control+z");
  await expectPicture(page, [erased, outside], [0n, BIG]);
});
