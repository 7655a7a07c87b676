import { makeNode, makeTree, Skeleton } from "@lamella/annotation";
import { add } from "@lamella/geometry";
import { applyCommand, createScene, orientationFromAngles, paneView, placePanes, worldToPane } from "@lamella/scene";
import fc from "fast-check";
import { expect, test } from "vitest";
import { nearPixel, nodeAt, slabOf } from "./pane-query";
import { DEFAULT_SKELETON_VIEW, SkeletonMirror } from "./skeleton-mirror";
import { Style } from "./skeleton-shaders";

const scene = applyCommand(createScene([10, 10, 40], "nanometer", []), {
  type: "setCamera",
  position: [100.5, 100.5, 20.5],
});
const viewOf = (shown, id) =>
  paneView(
    shown,
    placePanes(shown, 802, 602).find((pane) => pane.id === id),
  );

/** Two trees; node i lies in tree 1 + i % 2, and is joined to node i - 2. */
function skeletonAt(positions) {
  const skeleton = new Skeleton();
  for (const id of [1, 2]) skeleton.addTree(makeTree(id));
  for (const [id, position] of positions.entries()) {
    skeleton.addNode(makeNode(id, position), 1 + (id % 2));
    if (id >= 2) skeleton.addEdge([id - 2, id]);
  }
  return skeleton;
}

const point = fc.tuple(fc.nat(200), fc.nat(200), fc.nat(40));
const scattered = fc.sample(point, { seed: 4, numRuns: 3000, unbiased: true });

function found({ index }, accepts = () => true) {
  const slots = [];
  index.search(accepts, (slot) => slots.push(slot));
  return slots.sort((a, b) => a - b);
}

test("picking agrees with a search through all nodes, in every pane and at any angle", () => {
  const mirror = new SkeletonMirror(skeletonAt(scattered), DEFAULT_SKELETON_VIEW, () => {});
  let hits = 0;
  const pixels = fc.tuple(fc.integer({ min: 120, max: 280 }), fc.integer({ min: 80, max: 220 }));
  const property = fc.property(
    fc.constantFrom("xy", "yz", "xz", "3d"),
    fc.constantFrom(0, 33),
    pixels,
    (id, angle, pixel) => {
      const orientation = orientationFromAngles([angle, angle, 0]);
      const shown = [
        { type: "setCamera", orientation },
        { type: "setOverview", center: [100, 100, 20], extent: 300 },
      ].reduce(applyCommand, scene);
      const view = viewOf(shown, id);
      const near = [...scattered.keys()].filter((node) => {
        const seen = worldToPane(view, add(scattered[node], [0.5, 0.5, 0.5]));
        return (
          Math.hypot(seen.pixel[0] - pixel[0], seen.pixel[1] - pixel[1]) <= 8.5 &&
          (id === "3d" || Math.abs(seen.depth) <= 5.02)
        );
      });
      const picked = nodeAt(mirror, slabOf(shown, view, DEFAULT_SKELETON_VIEW), pixel, 7);
      expect(near.length > 0 ? near : [undefined]).toContain(picked);
      hits += Number(near.length > 0);
    },
  );
  fc.assert(property, { seed: 5 });
  expect(hits).toBeGreaterThan(30);
});

test("of nodes on top of each other, the one on the plane is picked, and none beyond the clipping distance", () => {
  const skeleton = skeletonAt([
    [100, 100, 21],
    [100, 100, 20],
    [130, 100, 22],
  ]);
  const mirror = new SkeletonMirror(skeleton, DEFAULT_SKELETON_VIEW, () => {});
  const pick = (x, clippingDistance) =>
    nodeAt(mirror, slabOf(scene, viewOf(scene, "xy"), { clippingDistance }), [x, 150], 7);
  expect([pick(200, 50), pick(230, 50), pick(230, 80)]).toEqual([1, undefined, 2]);
});

test("a plane finds an edge that passes through it from far away, without visiting most others", () => {
  const skeleton = skeletonAt(scattered.map(([x, y, z]) => [x, y, z + 5000]));
  for (const [id, z] of [
    [9000, -3000],
    [9001, 3000],
  ])
    skeleton.addNode(makeNode(id, [100, 100, z]), 1);
  skeleton.addEdge([9000, 9001]);
  const mirror = new SkeletonMirror(skeleton, DEFAULT_SKELETON_VIEW, () => {});
  const inPane = nearPixel(slabOf(scene, viewOf(scene, "xy"), DEFAULT_SKELETON_VIEW), [200, 150], [200, 150]);
  expect(found(mirror.edges, inPane)).toEqual([skeleton.edges.slotCount - 1]);
  expect(found(mirror.nodes, inPane).length).toBeLessThan(3);
});

test("after any edits and changes of view, the rows are those of a fresh mirror", () => {
  const edits = {
    move: ({ skeleton, id, position }) => skeleton.replaceNode({ ...skeleton.node(id), position }),
    remove: ({ skeleton, id }) => skeleton.removeNode(id),
    extend: ({ skeleton, id, position, step }) => {
      skeleton.addNode(makeNode(1000 + step, position), skeleton.treeIdOf(id));
      skeleton.addEdge([id, 1000 + step]);
    },
    changeTree: ({ skeleton, id }) => skeleton.moveComponent(id, 3 - skeleton.treeIdOf(id)),
    mark: ({ skeleton, id }) => (id % 2 ? skeleton.setComment(id, "soma") : skeleton.setBranchPoint(id, 1)),
    restyle: ({ skeleton, id }) =>
      skeleton.replaceTree({ ...skeleton.tree(1), color: [id / 2000, 0, 1], edgesVisible: id % 2 === 0 }),
    activate: ({ id }) => ({ activeNode: id }),
    drag: ({ id, position }) => ({ dragged: { id, position } }),
    hide: ({ id }) => ({ hiddenTrees: new Set([id % 3]) }),
  };
  const step = fc.tuple(fc.constantFrom(...Object.keys(edits)), fc.nat(199), point, fc.boolean());
  const property = fc.property(fc.array(step, { minLength: 10, maxLength: 40 }), (steps) => {
    const skeleton = skeletonAt(scattered.slice(0, 200));
    let view = DEFAULT_SKELETON_VIEW;
    const mirror = new SkeletonMirror(skeleton, view, () => {});
    for (const [at, [kind, id, position, drawn]] of steps.entries()) {
      if (!skeleton.hasNode(id)) continue;
      const changes = edits[kind]({ skeleton, id, position, step: at });
      view = { ...view, ...changes };
      if (changes) mirror.setView(view);
      if (drawn) mirror.refresh();
    }
    mirror.refresh();
    const fresh = new SkeletonMirror(skeleton, view, () => {});
    const state = (part) => [part.rows.data.subarray(0, part.rows.count * part.rows.stride).join(), found(part).join()];
    expect([mirror.nodes, mirror.edges].map(state)).toEqual([fresh.nodes, fresh.edges].map(state));
  });
  fc.assert(property, { seed: 6, numRuns: 60 });
});

test("a node's row holds its voxel's centre, and a move sends only the rows that changed", () => {
  const skeleton = skeletonAt(scattered);
  skeleton.replaceTree({ ...skeleton.tree(1), color: [1, 0, 0] });
  const mirror = new SkeletonMirror(skeleton, { ...DEFAULT_SKELETON_VIEW, activeNode: 10 }, () => {});
  const { data: buffer } = mirror.edges.rows.geometry().getAttribute("start");
  skeleton.replaceNode({ ...skeleton.node(10), position: [1, 2, 3] });
  mirror.refresh();
  mirror.edges.rows.geometry();
  expect([...mirror.nodes.rows.row(10)]).toEqual([1.5, 2.5, 3.5, 0xff0000, Style.shown | Style.active]);
  expect(buffer.updateRanges.map(({ count }) => count)).toEqual([8, 8]);
});
