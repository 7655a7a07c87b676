import { layerPoint, worldPoint } from "@lamella/geometry";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  anglesOf,
  applyCommand,
  commandsForLink,
  createLayer,
  createScene,
  createSceneStore,
  formatFragment,
  layerToWorld,
  orientationFromAngles,
  paneToWorld,
  paneView,
  parseFragment,
  placePanes,
  sliceStep,
  worldBounds,
  worldToPane,
} from "./index";

const layer = (name, size = [256, 256, 64]) =>
  createLayer(name, "color", {
    url: name,
    dtype: "uint8",
    channel: 0,
    boundingBox: { topLeft: [0, 0, 0], size },
    mags: [[1, 1, 1]],
  });
const scene = createScene([10, 10, 40], "nanometer", [layer("em"), layer("light")]);
const viewOf = (shown, id) =>
  paneView(
    shown,
    placePanes(shown, 802, 602).find((pane) => pane.id === id),
  );
const close = (values) => values.map((value) => expect.closeTo(value, 6));
const angles = fc.tuple(...Array(3).fill(fc.integer({ min: 0, max: 23 }).map((step) => step * 15)));

describe("panes", () => {
  test("four panes share the canvas, and a maximised one takes it all", () => {
    const places = (shown) => placePanes(shown, 802, 602).map((p) => [p.id, p.left, p.top, p.width, p.height]);
    expect(places(scene)).toEqual([
      ["xy", 0, 0, 400, 300],
      ["yz", 402, 0, 400, 300],
      ["xz", 0, 302, 400, 300],
      ["3d", 402, 302, 400, 300],
    ]);
    expect(places(applyCommand(scene, { type: "maximize", pane: "xz" }))).toEqual([["xz", 0, 0, 802, 602]]);
  });

  test("data of one slice gets the XY pane alone", () => {
    const flat = createScene([1, 1, 1], "nanometer", [layer("em", [64, 64, 1])]);
    expect(placePanes(flat, 800, 600).map((pane) => pane.type)).toEqual(["xy"]);
  });

  test("a voxel that is four times as deep takes four times the pixels, and a slice step is still one voxel", () => {
    expect(paneToWorld(viewOf(scene, "yz"), [208.5, 153.5])).toEqual([128.5, 131.5, 34.5]);
    expect(paneToWorld(viewOf(scene, "xz"), [203.5, 158.5])).toEqual([131.5, 128.5, 34.5]);
    expect(sliceStep(viewOf(scene, "xy"))).toEqual([0, 0, 1]);
  });

  test("a pixel's point shows at that pixel under any rotation", () => {
    const property = fc.property(angles, fc.constantFrom("xy", "yz", "xz", "3d"), (rotation, id) => {
      const view = viewOf(applyCommand(scene, { type: "setCamera", orientation: orientationFromAngles(rotation) }), id);
      const { pixel, depth } = worldToPane(view, paneToWorld(view, [17, 251]));
      expect([...pixel, depth]).toEqual(close([17, 251, 0]));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("commands", () => {
  test("zooming keeps its anchor on the same pixel", () => {
    const anchor = paneToWorld(viewOf(scene, "xz"), [20, 30]);
    const zoomed = applyCommand(scene, { type: "zoomBy", factor: 0.3, anchor });
    expect(worldToPane(viewOf(zoomed, "xz"), anchor).pixel).toEqual(close([20, 30]));
  });

  test("orbiting keeps the camera's position on the same pixel", () => {
    const position = worldPoint([10, 200, 5]);
    const before = applyCommand(scene, { type: "setCamera", position });
    const after = applyCommand(before, { type: "orbit", axis: [1, 2, 0], degrees: 70 });
    expect(after.overview.orientation).not.toEqual(before.overview.orientation);
    expect(worldToPane(viewOf(after, "3d"), position).pixel).toEqual(
      close(worldToPane(viewOf(before, "3d"), position).pixel),
    );
  });

  test("a layer's transforms apply first to last, and move the world's bounds", () => {
    const double = { type: "affine", matrix: [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0] };
    const shift = { type: "affine", matrix: [1, 0, 0, 100, 0, 1, 0, 0, 0, 0, 1, 0] };
    const moved = applyCommand(scene, { type: "setLayer", name: "light", transform: [double, shift] });
    expect(layerToWorld(moved, "light").apply(layerPoint([5, 6, 7]))).toEqual([110, 6, 7]);
    expect(worldBounds(moved).size).toEqual([612, 256, 64]);
  });

  test("layers are added on top, reordered and removed", () => {
    const store = createSceneStore(scene);
    store.run({ type: "addLayer", layer: layer("new") }, { type: "moveLayer", name: "em", index: 2 });
    store.run({ type: "removeLayer", name: "light" });
    expect(store.get().layers.map(({ name }) => name)).toEqual(["new", "em"]);
    expect(JSON.parse(JSON.stringify(store.get()))).toEqual(store.get());
  });

  test.each([
    [{ type: "fly" }, /no scene command "fly"/],
    [{ type: "setCamera", position: [1, Number.NaN, 3] }, /setCamera cannot use its "position.1"/],
    [{ type: "setLayer", name: "nuclei" }, /no layer "nuclei". The scene has "em", "light"/],
    [{ type: "setLayer", name: "em", range: [5, 5] }, /must start below its end/],
    [{ type: "setLayer", name: "em", transform: [{ type: "affine", matrix: Array(12).fill(0) }] }, /no inverse/],
    [{ type: "addLayer", layer: layer("em") }, /"em" exists/],
    [{ type: "maximize", pane: "zz" }, /no pane "zz"/],
    [{ type: "setLayout", layout: { type: "row", children: Array(2).fill({ type: "xy", id: "a" }) } }, /Two panes/],
  ])("%j is refused, and what came with it changes nothing", (command, message) => {
    const store = createSceneStore(scene);
    expect(() => store.run({ type: "moveBy", offset: [1, 0, 0] }, command)).toThrow(message);
    expect(store.get()).toBe(scene);
  });
});

describe("links", () => {
  const opened = (fragment) => commandsForLink(scene, parseFragment(fragment)).reduce(applyCommand, scene);

  test("the short form names a voxel, a zoom and a node", () => {
    expect(opened("#3584,3584,1024,0,1.3").camera).toMatchObject({ position: [3584.5, 3584.5, 1024.5], zoom: 1.3 });
    expect(parseFragment("#1,%202,3,0,2,77").activeNode).toBe(77);
    expect(parseFragment("#1,2,3,1,2,10,20,30,77")).toMatchObject({ rotation: [10, 20, 30], activeNode: 77 });
    expect(formatFragment(opened("#-4,5,6,0,1.3"), { activeNode: 9 })).toBe("#-4,5,6,0,1.3,9");
  });

  test("the JSON form hides layers, and what it says of unknown things is passed over", () => {
    const stateByLayer = { light: { isDisabled: true, meshInfo: {} }, gone: { isDisabled: true } };
    const json = JSON.stringify({ position: [1, 2, 3], mode: "orthogonal", zoomStep: 4, stateByLayer });
    const shown = opened(`#${encodeURIComponent(json)}`);
    expect(shown.layers.map((each) => each.visible)).toEqual([true, false]);
    expect(opened(formatFragment(shown, { withLayers: true }))).toEqual(shown);
  });

  test("a segment id above 2^53 survives a link, also where a script has written it as a number", () => {
    const activeSegment = 9007199254740993n;
    expect(parseFragment(formatFragment(scene, { activeSegment }))).toMatchObject({ activeSegment });
    expect(parseFragment('#{"activeSegment": 9007199254740993}')).toEqual({ activeSegment });
    expect(() => parseFragment('#{"activeSegment":"-3"}')).toThrow("A segment id is a whole number");
  });

  test("a quarter turn about z points the XY pane's right along y", () => {
    expect(viewOf(opened('#{"rotation":[0,0,90]}'), "xy").right).toEqual(close([0, 1, 0]));
  });

  test("any rotation survives a link", () => {
    const property = fc.property(angles, (rotation) => {
      const turned = applyCommand(scene, { type: "setCamera", orientation: orientationFromAngles(rotation) });
      const [before, after] = [turned, opened(formatFragment(turned))].map((shown) => viewOf(shown, "xy"));
      expect([...after.right, ...after.down]).toEqual(close([...before.right, ...before.down]));
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
    expect(anglesOf(orientationFromAngles([10, 20, 330]))).toEqual([10, 20, 330]);
  });

  test.each(["#1,2", "#1,,3", "#a,b,c", "#1,2,3,0,0", "#{", '#{"position":[1]}', "#%"])("%s is refused", (fragment) => {
    expect(() => parseFragment(fragment)).toThrow(/The view in this link .* cannot be read: ./);
  });
});
