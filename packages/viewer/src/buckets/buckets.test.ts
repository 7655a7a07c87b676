import { add, boxContains, floor, scale } from "@lamella/geometry";
import {
  applyCommand,
  createLayer,
  createScene,
  layerToWorld,
  orientationFromAngles,
  placePanes,
} from "@lamella/scene";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { slicesOf } from "../planes";
import { BucketScheduler } from "./bucket-scheduler";
import { planLayer, Urgency } from "./layer-plan";
import { cellsOnPatch } from "./plane-buckets";

const BUCKET_BYTES = 32 ** 3;
const pyramid = Array.from({ length: 9 }, (_, level) => Array(3).fill(2 ** level));
const sourceWith = (mags) => ({
  url: "em",
  dtype: "uint8",
  channel: 0,
  boundingBox: { topLeft: [0, 0, 0], size: [100_000, 100_000, 100_000] },
  mags,
});

describe("the cells on a patch", () => {
  const vector = (reach) =>
    fc.tuple(...Array(3).fill(fc.integer({ min: -reach * 64, max: reach * 64 }).map((n) => n / 63)));
  const grid = { topLeft: [-4, -4, -4], size: [9, 9, 9] };

  test("hold every point of it, at any angle", () => {
    const property = fc.property(vector(4), vector(6), vector(6), (corner, across, down) => {
      const origin = add(corner, [1e-4, 2e-4, 3e-4]);
      const cells = new Set(cellsOnPatch({ origin, across, down }, grid, 10_000).map(String));
      fc.pre(Math.abs(across[0] * down[1] - across[1] * down[0]) > 1e-9);
      for (let step = 0; step < 400; step++) {
        const point = add(origin, add(scale(across, (step % 20) / 19), scale(down, Math.floor(step / 20) / 19)));
        if (boxContains(grid, point) && !cells.has(String(floor(point)))) expect.fail(`No cell holds ${point}`);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  test("are one sheet for an upright patch, and undefined beyond the limit", () => {
    const patch = { origin: [0.5, 0.5, 2], across: [2, 0, 0], down: [0, 1, 0] };
    expect(cellsOnPatch(patch, grid, 6).map(String).sort()).toEqual([
      "0,0,2",
      "0,1,2",
      "1,0,2",
      "1,1,2",
      "2,0,2",
      "2,1,2",
    ]);
    expect(cellsOnPatch(patch, grid, 5)).toBeUndefined();
  });
});

describe("a layer's plan", () => {
  function planFor({ mags = pyramid, limit = 4000, camera = {}, moves = [] }) {
    const source = sourceWith(mags);
    let scene = applyCommand(createScene([1, 1, 1], "nanometer", [createLayer("em", "color", source)]), {
      type: "setCamera",
      ...camera,
    });
    const panes = placePanes(scene, 1600, 1000);
    let slices = slicesOf(scene, panes, [1600, 1000], []);
    for (const offset of moves) {
      scene = applyCommand(scene, { type: "moveBy", offset });
      slices = slicesOf(scene, panes, [1600, 1000], slices);
    }
    return planLayer({ source, toWorld: layerToWorld(scene, "em"), slices, pixelRatio: 1, limit });
  }
  const shown = (plan) => plan.slices.flatMap((slice) => slice.buckets).length;
  const withUrgency = (plan, urgency) => plan.wanted.filter((bucket) => bucket.urgency === urgency);

  test("takes the coarsest mag that is about as sharp as the screen", () => {
    expect([0.1, 1.4, 1.5, 3, 100, 60_000].map((zoom) => planFor({ camera: { zoom } }).level)).toEqual([
      0, 0, 1, 2, 7, 8,
    ]);
  });

  test("wants a coarse preview first, then the buckets on show from the middle outward", () => {
    const plan = planFor({});
    expect(plan.wanted[0]).toMatchObject({ urgency: Urgency.preview, level: 2 });
    const visible = withUrgency(plan, Urgency.visible);
    expect(visible[0].position).toEqual([1562, 1562, 1562]);
    expect(Math.max(...visible.at(-1).position.map((part) => Math.abs(part - 1562)))).toBeGreaterThan(11);
  });

  test("looks one bucket ahead in the direction of travel, and not after a jump", () => {
    const depths = (moves) => [
      ...new Set(withUrgency(planFor({ moves }), Urgency.ahead).map(({ position }) => position[2])),
    ];
    expect(depths([[0, 0, 1]])).toEqual([1563]);
    expect(
      depths([
        [0, 0, 1],
        [0, 0, -1],
      ]),
    ).toEqual([1561]);
    expect(depths([[0, 0, 5000]])).toEqual([]);
  });

  test("stays within its limit at any angle, by a coarser mag or else by showing the middle", () => {
    for (const angles of [
      [0, 0, 0],
      [40, 35, 20],
    ]) {
      const camera = { orientation: orientationFromAngles(angles) };
      const coarser = planFor({ camera, limit: 300 });
      expect(coarser).toMatchObject({ level: 2, cropped: false });
      const cropped = planFor({ camera: { ...camera, zoom: 500 }, mags: [[1, 1, 1]], limit: 300 });
      expect(cropped).toMatchObject({ level: 0, cropped: true });
      for (const plan of [coarser, cropped]) expect(shown(plan)).toSatisfy((count) => count > 50 && count <= 300);
    }
  });
});

describe("the scheduler", () => {
  afterEach(() => vi.useRealTimers());

  const row = (from, count, level = 0) =>
    Array.from({ length: count }, (_, at) => ({
      level,
      position: [from + at, 0, 0],
      urgency: Urgency.visible,
      distance: at,
    }));

  function start(budget = 1e9) {
    vi.useFakeTimers();
    const calls = [];
    const load = (_, addresses, signal) =>
      new Promise((resolve, reject) => calls.push({ addresses, signal, resolve, reject }));
    const scheduler = new BucketScheduler(load, budget, () => {});
    const cache = scheduler.open(sourceWith(pyramid));
    const want = (buckets) => {
      cache.want(buckets);
      scheduler.update();
    };
    const answer = async (call, result = () => ({ voxels: new Uint8Array(BUCKET_BYTES) })) => {
      call.resolve(call.addresses.map(result));
      await vi.advanceTimersByTimeAsync(0);
    };
    return { scheduler, cache, calls, want, answer };
  }

  test("asks for each bucket once, nearest first, in a few batches at a time", async () => {
    const { cache, calls, want, answer } = start();
    want([...row(0, 500), ...row(0, 20)]);
    expect(calls).toHaveLength(4);
    for (const call of calls) await answer(call);
    expect(calls.flatMap((call) => call.addresses.map(({ position }) => position[0]))).toEqual([...Array(500).keys()]);
    expect(cache.waiting).toBe(false);
  });

  test("cancels a batch when none of it is wanted any more", () => {
    const { calls, want } = start();
    want(row(0, 100));
    want(row(90, 1));
    expect(calls.map((call) => call.signal.aborted)).toEqual([true, false, true]);
  });

  test("keeps a failure's reason, and tries again at growing intervals until it works", async () => {
    const { cache, calls, want, answer } = start();
    const reasons = () => [...cache.failures.values()].map(({ message }) => message);
    want(row(0, 2));
    calls[0].reject(new Error("The server does not answer"));
    await vi.advanceTimersByTimeAsync(999);
    expect([calls.length, cache.waiting, reasons()]).toEqual([1, false, Array(2).fill("The server does not answer")]);
    await vi.advanceTimersByTimeAsync(1);
    await answer(calls[1], (_, at) => (at === 0 ? {} : { voxels: new Uint8Array(7) }));
    expect(reasons()).toEqual(["A bucket has 7 bytes, not 32768"]);
    await vi.advanceTimersByTimeAsync(1999);
    expect(calls).toHaveLength(2);
    await vi.advanceTimersByTimeAsync(1);
    await answer(calls[2]);
    expect([reasons(), cache.loaded.size]).toEqual([[], 2]);
  });

  test("stays within its budget on a long way, and keeps what was used last", async () => {
    const { scheduler, cache, calls, want, answer } = start(50 * BUCKET_BYTES);
    for (let step = 0; step < 30; step++) {
      want(row(step * 10, 10));
      expect(Boolean(cache.best(0, [3, 0, 0]))).toBe(step > 0);
      await answer(calls[step]);
      expect(scheduler.bytes).toBeLessThanOrEqual(50 * BUCKET_BYTES);
    }
    expect([4, 285, 299].map((x) => Boolean(cache.best(0, [x, 0, 0])))).toEqual([false, true, true]);
  });

  test("shows a changed bucket until it has come again, and asks anew for one that changes on its way", async () => {
    const { scheduler, cache, calls, want, answer } = start();
    const filled = (value) => () => ({ voxels: new Uint8Array(BUCKET_BYTES).fill(value) });
    const shown = () => [0, 1, 2].map((x) => cache.best(0, [x, 0, 0])?.voxels[0]);
    const refresh = (...xs) => {
      cache.refresh(xs.map((x) => ({ mag: [1, 1, 1], position: [x, 0, 0] })));
      scheduler.update();
    };
    want(row(0, 3));
    await answer(calls[0], filled(1));
    want(row(0, 2));
    refresh(1, 2, -1);
    expect([shown(), cache.waiting, calls[1].addresses.length]).toEqual([[1, 1, undefined], true, 1]);
    refresh(1);
    await answer(calls[1], filled(2));
    expect([shown(), cache.waiting]).toEqual([[1, 2, undefined], true]);
    await answer(calls[2], filled(3));
    expect([shown(), cache.waiting, calls.length]).toEqual([[1, 3, undefined], false, 3]);
  });

  test("falls back to the finest bucket that covers a missing one", async () => {
    const { cache, calls, want, answer } = start();
    want([...row(1, 1, 1), ...row(0, 1, 3)]);
    await answer(calls[0]);
    expect([1, 2, 3, 7, 8].map((x) => cache.best(0, [x, 0, 0])?.level)).toEqual([3, 1, 1, 3, undefined]);
  });
});
