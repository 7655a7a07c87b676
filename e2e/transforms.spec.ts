import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { datasetPath } from "@lamella/contracts";
import { Dataset, meshLayer } from "@lamella/dataset/node";
import { add, floor, perAxis, subtract, type TransformStep, transformOf, type Vec3 } from "@lamella/geometry";
import { voxelCenter } from "@lamella/scene";
import { segmentColor } from "@lamella/viewer";
import type { Page } from "@playwright/test";
import type { ScriptingApi } from "../apps/web/src/viewer/state/scripting";
import { expect, test } from "./harness";
import { idsAt, setOption, takeTool } from "./harness/painting";
import { addPattern, noiseAt } from "./harness/patterns";
import { annotationOf, positionsOf } from "./harness/tracing";
import { idle, openViewer, type Picture, pictureOf, type Rgb, run, sceneOf } from "./harness/viewer";

declare const lamella: ScriptingApi;

const voxelSize: Vec3 = [10, 10, 40];
const [BLOB, NUCLEUS]: Vec3[] = [
  [82, 102, 60],
  [170, 60, 150],
];
const CORNERS = Array.from({ length: 8 }, (_, at) => perAxis((axis) => 256 * ((at >> axis) & 1)));
const SHEAR: TransformStep = { type: "affine", matrix: [1, 0.4, 0, -20, 0, 1, 0.5, 10, 0.05, 0, 1, 5] };
const SPLINE: TransformStep = {
  type: "thinPlateSpline",
  source: [...CORNERS, [90, 110, 62]],
  target: [...CORNERS, [130, 80, 71]],
  voxelSize,
};

/** 256³ voxels: a white ball in `em`, a smaller one inside it in `cells`, and one elsewhere in `nuclei`. */
async function writeBalls(folder: string): Promise<void> {
  const dataset = await Dataset.create(folder, { voxelSize });
  const balls = [
    { name: "em", center: BLOB, radius: 18, value: 255 },
    { name: "cells", center: BLOB, radius: 12, value: 1 },
    { name: "nuclei", center: NUCLEUS, radius: 12, value: 2 },
  ];
  for (const { name, center, radius, value } of balls) {
    const layer = await dataset.addLayer(name, {
      category: name === "em" ? "color" : "segmentation",
      dtypePerChannel: "uint8",
      boundingBox: { topLeft: [0, 0, 0], size: [256, 256, 256] },
      defaultViewConfiguration: { alpha: 100 },
    });
    const data = new Uint8Array(41 * 41 * 11).map((_, at) =>
      Math.hypot((at % 41) - 20, (Math.floor(at / 41) % 41) - 20, 4 * (Math.floor(at / 41 / 41) - 5)) < radius
        ? value
        : 0,
    );
    await (await layer.addMag(1)).write(data, { topLeft: subtract(center, [20, 20, 5]), size: [41, 41, 11] });
  }
  const cells = dataset.getLayer("cells");
  await cells.downsampleMagList(1, ["4-4-1"]);
  await meshLayer(cells, { mag: [4, 4, 1] });
}

/** A red node, and a blue box around it. */
const markAt = ([x, y, z]: Vec3): string => `<things><parameters>
  <userBoundingBox topLeftX="${Math.round(x) - 26}" topLeftY="${Math.round(y) - 26}" topLeftZ="${Math.round(z) - 7}" width="53" height="53" depth="15"
    color.r="0" color.g="0" color.b="1"/></parameters>
  <thing id="1" color.r="1" color.g="0" color.b="0"><nodes><node id="1" x="${x}" y="${y}" z="${z}"/></nodes></thing>
</things>`;

async function addNml(page: Page, text: string): Promise<void> {
  const { version } = await annotationOf(page);
  await page
    .getByLabel("NML files to add")
    .setInputFiles({ name: "a.nml", mimeType: "text/xml", buffer: Buffer.from(text) });
  await expect.poll(async () => (await annotationOf(page)).version).not.toBe(version);
  await page.locator("[role=alert]").evaluateAll((all) => all.map((one) => one.querySelector("button")?.click()));
}

const HUES = { blob: [1, 1, 1], node: [1, 0, 0], box: [0, 0, 1], cell: segmentColor(1n), nucleus: segmentColor(2n) };
type Thing = keyof typeof HUES;

/** The middle of the rectangle around a thing's pixels, in the window. */
function middleOf(picture: Picture, thing: Thing): [number, number] | undefined {
  const has = (rgb: Rgb, most = Math.max(...rgb)): boolean =>
    most > (thing === "blob" ? 250 : 50) && HUES[thing].every((part, at) => Math.abs(rgb[at] / most - part) < 0.04);
  const [xs, ys] = [new Set<number>(), new Set<number>()];
  for (let y = 0; y < picture.height; y++)
    for (let x = 0; x < picture.width; x++) if (has(picture.at(x, y))) xs.add(x) && ys.add(y);
  const middle = (all: Set<number>): number => (Math.min(...all) + Math.max(...all) + 1) / 2;
  return xs.size > 0 ? [picture.left + middle(xs), picture.top + middle(ys)] : undefined;
}

async function screenAt(page: Page, pane: string, world: Vec3): Promise<[number, number]> {
  const { x, y } = await page.evaluate(([id, point]) => lamella.locate(id, point), [pane, world] as const);
  return [x, y];
}

const lookAt = (page: Page, world: Vec3): Promise<void> =>
  run(page, { type: "setCamera", position: world, zoom: 0.8 }, { type: "setOverview", center: world, extent: 240 });

/** In each pane, each thing lies within three pixels of a point, which is less than a voxel of mag 4-4-1. */
async function expectAround(page: Page, world: Vec3, panes: Record<string, Thing[]>): Promise<void> {
  await lookAt(page, world);
  for (const [pane, things] of Object.entries(panes)) {
    const [picture, [x, y]] = [await pictureOf(page, pane), await screenAt(page, pane, world)];
    for (const thing of things) {
      const [foundX, foundY] = middleOf(picture, thing) ?? [Number.NaN, Number.NaN];
      expect(Math.hypot(foundX - x, foundY - y), `${thing} in ${pane}`).toBeLessThan(3);
    }
  }
}

const IN_PLANES: Thing[] = ["blob", "cell", "node", "box"];
const EVERYTHING = { xy: IN_PLANES, yz: IN_PLANES, xz: IN_PLANES, "3d": ["cell", "box"] as Thing[] };
const THE_NUCLEUS = { xy: ["nucleus"] as Thing[], "3d": ["nucleus"] as Thing[] };

async function clickAt(page: Page, world: Vec3): Promise<void> {
  await run(page, { type: "setCamera", position: add(world, [9, 5, 0]), zoom: 0.25 });
  await page.mouse.click(...(await screenAt(page, "xy", world)));
  await idle(page);
}

test("a blob, its node, its box and its mesh coincide under every transform, and can be edited there", async ({
  adminPage: page,
  server,
}) => {
  const dataset = await server.addDataset("balls", writeBalls);
  await test.step("the dataset is turned about x in its settings", async () => {
    await openViewer(page, datasetPath(dataset));
    await page.getByRole("tab", { name: "Transforms" }).click();
    await page.getByRole("radiogroup", { name: "Turn about x" }).getByText("180°").click();
    expect((await sceneOf(page)).camera.position).toEqual([128.5, 127.5, 127.5]);
    await page.getByRole("button", { name: "Save for everyone" }).click();
    await expect(page.getByRole("status", { name: "Preview of transforms" })).toBeHidden();
    await page.getByRole("button", { name: "New annotation" }).click();
    await page.waitForURL(/annotations/);
    await page.getByRole("tab", { name: "Trees" }).waitFor();
    await idle(page);
    await addNml(page, markAt(BLOB));
    await page.evaluate(() => Promise.all([lamella.meshes.load("cells", "1"), lamella.meshes.load("nuclei", "2")]));
    await run(page, { type: "setDisplay", planesIn3d: "none" });
    expect(await page.evaluate(() => lamella.meshes.list().map(({ origin }) => `${origin}`))).toEqual([
      "precomputed",
      "1,1,1",
    ]);
    await expectAround(page, [82.5, 153.5, 195.5], EVERYTHING);
    await expectAround(page, [170.5, 195.5, 105.5], THE_NUCLEUS);
    await page.getByRole("button", { name: "Show the skeleton untransformed" }).click();
    expect((await sceneOf(page)).camera.position).toEqual([170.5, 60.5, 150.5]);
    await expectAround(page, voxelCenter(BLOB), EVERYTHING);
  });

  for (const [own, other] of [
    [SHEAR, SPLINE],
    [SPLINE, SHEAR],
  ]) {
    await test.step(`${own.type}, with the other segmentation under ${other.type}`, async () => {
      const steps = { em: [own], cells: [own], nuclei: [other], Skeleton: [] };
      await run(
        page,
        "undo",
        { type: "showUntransformed", name: null },
        ...(["em", "cells", "nuclei"] as const).map(
          (name) => ({ type: "setLayer", name, transform: steps[name] }) as const,
        ),
      );
      const blob = transformOf([own]).apply(voxelCenter(BLOB));
      await addNml(page, markAt(subtract(blob, [0.5, 0.5, 0.5])));
      for (const name of ["Skeleton", "nuclei", "em"] as const) {
        await run(page, { type: "showUntransformed", name });
        const { inverse } = transformOf(steps[name]);
        await expectAround(page, inverse.apply(blob), EVERYTHING);
        await expectAround(page, inverse.apply(transformOf([other]).apply(voxelCenter(NUCLEUS))), THE_NUCLEUS);
      }
    });
  }

  const spline = transformOf([SPLINE]);
  await test.step("a hidden layer's mesh neither shows nor takes a click", async () => {
    const { position } = (await sceneOf(page)).camera;
    const place = await screenAt(page, "3d", position);
    await run(page, { type: "setLayer", name: "nuclei", visible: false }, { type: "setCamera", position: [9, 9, 9] });
    await page.mouse.click(...place);
    expect(middleOf(await pictureOf(page, "3d"), "nucleus")).toBeUndefined();
    expect((await sceneOf(page)).camera.position).toEqual([9, 9, 9]);
    await run(page, { type: "setLayer", name: "nuclei", visible: true });
    await page.mouse.click(...place);
    expect(Math.hypot(...subtract((await sceneOf(page)).camera.position, position))).toBeLessThan(25);
    await run(page, { type: "setLayer", name: "nuclei", visible: false });
  });

  await test.step("a node is stored through the inverse, and comes back from an export as it is shown", async () => {
    await run(page, "tree.create");
    await clickAt(page, spline.inverse.apply(voxelCenter([140, 60, 75])));
    const stored = await positionsOf(page);
    expect(stored[1]).toEqual([[140, 60, 75]]);
    await expect(page.getByText(/Node \d+ at .*, stored at 140, 60, 75/)).toBeVisible();
    const [file] = await Promise.all([page.waitForEvent("download"), run(page, "annotation.downloadTransformed")]);
    const text = readFileSync(await file.path(), "utf8");
    expect(Number(text.match(/(?<=<node .* x=")[^"]+/g)?.[1])).toBeCloseTo(spline.inverse.apply([140, 60, 75])[0], 4);
    await addNml(page, text);
    expect((await positionsOf(page)).flat(2)).toEqual(
      [...stored, ...stored].flat(2).map((value) => expect.closeTo(value, 3)),
    );
  });

  await test.step("paint lands in the layer's own voxel", async () => {
    await run(page, { type: "showUntransformed", name: null });
    await takeTool(page, "Brush");
    await setOption(page, "Brush size", 3);
    await setOption(page, "Active segment", 7);
    await clickAt(page, spline.apply(voxelCenter([60, 130, 58])));
    const places: Vec3[] = [
      [60, 130, 58],
      [64, 130, 58],
      [60, 126, 58],
      [60, 130, 60],
    ];
    expect(await idsAt(page, places)).toEqual(["7", "0", "0", "0"]);

    await clickAt(page, spline.apply(voxelCenter([60, 130, 64])));
    await run(page, "segment.interpolate");
    expect(await idsAt(page, [[60, 130, 61]])).toEqual(["7"]);

    // The box's faces lie 26 voxels from the blob in the world, and aslant in the layer.
    const blob = spline.apply(voxelCenter(BLOB));
    await takeTool(page, "Fill");
    await clickAt(page, add(blob, [20, 0, 0]));
    const ring = [22, 31].flatMap(
      (far) =>
        [
          [far, 20, 0],
          [far, -20, 0],
          [-20, far, 0],
          [20, -far, 0],
        ] as Vec3[],
    );
    const filled = await idsAt(
      page,
      ring.map((offset) => floor(spline.inverse.apply(add(blob, offset)))),
    );
    expect(filled.join("")).toBe("77770000");
  });

  await test.step("through a spline that folds, nothing is placed", async () => {
    const swapped: Vec3[] = [
      [100, 128, 128],
      [150, 128, 128],
    ];
    const [source, target] = [swapped, swapped.toReversed()].map((own) => [...CORNERS, ...own]);
    const transform = [{ type: "thinPlateSpline", source, target, voxelSize } as const];
    await run(page, { type: "setLayer", name: "em", transform }, { type: "showUntransformed", name: "em" });
    for (const tool of ["Skeleton", "Box"])
      await expect(page.getByRole("button", { name: new RegExp(`${tool} tool`, "i") })).toBeDisabled();
    const before = await annotationOf(page);
    await page.mouse.click(...(await screenAt(page, "xy", (await sceneOf(page)).camera.position)));
    await expect(page.getByText(/folds space over, so it has no inverse/).first()).toBeVisible();
    await expect(run(page, "annotation.downloadTransformed")).rejects.toThrow("has no inverse");
    expect(await annotationOf(page)).toEqual(before);
  });
});

test("a layer is registered by landmarks and drawn where the CPU says, and a bad transform harms no other", async ({
  adminPage: page,
  user,
  server,
}) => {
  const dataset = await server.addDataset("to-register", async (folder) => {
    const made = await Dataset.create(folder, { voxelSize });
    const boundingBox = { topLeft: [0, 0, 0], size: [96, 96, 16] } as const;
    for (const name of ["em", "light"])
      await addPattern(made, name, {
        category: "color",
        dtypePerChannel: "uint8",
        boundingBox,
        valueAt: (voxel) => noiseAt(voxel),
      });
    const path = join(folder, "datasource-properties.json");
    writeFileSync(
      path,
      readFileSync(path, "utf8").replace('"name": "em",', '$& "coordinateTransformations": [{"type": "warp"}],'),
    );
  });
  await expect(user.api.transforms.save.mutate({ datasetId: dataset.id, layers: [] })).rejects.toThrow("Only admins");
  await openViewer(page, `${datasetPath(dataset)}#48,48,8,0,0.25`);
  await expect(page.getByText(/layer "em" cannot be used. The type "warp" is unknown/)).toBeVisible();
  await page.getByRole("tab", { name: "Transforms" }).click();

  await setOption(page, "Scale", "1, 0, 1");
  await expect(page.getByText(/“light” cannot take that.*no inverse/)).toBeVisible();
  await setOption(page, "Scale", "2, 2, 1");
  await expect(page.getByRole("textbox", { name: "Row 1 of the matrix" })).toHaveValue("2, 0, 0, -48");
  await setOption(page, "Row 1 of the matrix", "0 2 0 0");
  await expect(page.getByRole("textbox", { name: "Row 1 of the matrix" })).toHaveAttribute("aria-invalid", "true");
  await setOption(page, "Row 2 of the matrix", "1 0 0 0");
  expect((await sceneOf(page)).layers[1].transform).toEqual([
    { type: "affine", matrix: [0, 2, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0] },
  ]);
  await expect(run(page, "annotation.create")).rejects.toThrow("Save or discard");
  await page.getByRole("button", { name: "Discard" }).click();
  await expect(page.getByText("Only while no layer has a transform of its own")).toBeVisible();

  await page.getByRole("button", { name: "Mark pairs" }).click();
  const fit = page.getByRole("status", { name: "Fit" });
  const source: Vec3[] = [
    [25, 25, 2],
    [70, 25, 3],
    [25, 70, 4],
    [70, 70, 14],
    [48, 48, 8],
  ];
  const target = source.map((point, at) => add(point, at === 4 ? [9, -5, 0] : [3, 2, 0]));
  for (const [at, point] of source.entries()) {
    await run(page, { type: "setCamera", position: [48, 48, point[2]] });
    for (const own of [point, target[at]]) await page.mouse.click(...(await screenAt(page, "xy", own)));
    if (at === 1) await expect(fit).toContainText("at least 4 landmarks, and has 2");
    if (at === 3) await expect(fit).toContainText("residual: 0.");
  }
  await expect(fit).toContainText("residual: 34 nm");
  await expect(page.getByText(/Pair 5 · residual [\d.]+ nm/)).toBeVisible();
  await page.getByLabel("Model").selectOption("spline");
  await page.getByRole("button", { name: "Apply the fit" }).click();
  const { violations } = await new AxeBuilder({ page }).include("aside[data-side=right]").analyze();
  expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
  await page.getByRole("button", { name: "Save for everyone" }).click();
  await expect(page.getByRole("status", { name: "Preview of transforms" })).toBeHidden();

  const { transform } = (await Dataset.open(join(server.dataFolder, "datasets", "to-register"))).getLayer("light");
  expect(transform.apply(source[4])).toEqual(target[4].map((value) => expect.closeTo(value, 0)));
  await page.reload();
  await idle(page);
  await run(
    page,
    { type: "setLayer", name: "em", visible: false },
    { type: "setCamera", position: [48, 48, 8.5], zoom: 0.2 },
  );
  const [picture, middle] = [await pictureOf(page, "xy"), await screenAt(page, "xy", [48, 48, 8.5])];
  const strays = [];
  for (let y = 2; y < picture.height; y += 11) {
    for (let x = 2; x < picture.width; x += 11) {
      const valueAt = (dx: number, dy: number): number => {
        const [right, down] = [picture.left + x + 0.5 + dx - middle[0], picture.top + y + 0.5 + dy - middle[1]];
        return noiseAt(floor(transform.inverse.apply([48 + 0.2 * right, 48 + 0.2 * down, 8.5])));
      };
      const near = [-0.7, 0, 0.7].flatMap((dx) => [-0.7, 0, 0.7].map((dy) => valueAt(dx, dy)));
      if (!near.includes(picture.at(x, y)[0])) strays.push([x, y]);
    }
  }
  expect(strays).toEqual([]);
});
