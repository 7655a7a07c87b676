import { applyAffine, boundsOfMesh } from "@lamella/geometry";
import { expect, test } from "vitest";
import { edgeFaults, enclosedVolume } from "../../../../packages/geometry/src/testing/meshes";
import { AdHocMesh } from "./ad-hoc-mesh";
import { chooseMesh, unpainted } from "./choice";
import { joined, segmentOf } from "./testing/layers";

const MAG = [1, 1, 1];
const at = (...topLeft) => ({ topLeft, size: [1, 1, 1] });
const inBall = (x, y, z) => (x - 63) ** 2 + (y - 62) ** 2 + (z - 20) ** 2 < 14 ** 2;
const ignore = () => undefined;

test("pieces meet without a seam in shape or shading, at any mix of levels", async () => {
  const mesh = new AdHocMesh(segmentOf(inBall).context, MAG, { boxes: [at(63, 62, 20)], isComplete: false });
  await mesh.update([], ignore);
  const { pieces } = mesh;
  expect(pieces).toHaveLength(4);
  expect(edgeFaults(joined(pieces))).toEqual({ open: 0, shared: 0 });
  expect(enclosedVolume(joined(pieces)) / ((4 / 3) * Math.PI * 14 ** 3)).toBeCloseTo(1, 1);

  const normals = new Map();
  let shared = 0;
  for (const piece of pieces) {
    for (let i = 0; i < piece.positions.length; i += 3) {
      const [place, normal] = [
        `${applyAffine(piece.toLayer, piece.positions.subarray(i))}`,
        `${piece.normals.subarray(i, i + 3)}`,
      ];
      if (normals.has(place) && ++shared) expect(normal).toBe(normals.get(place));
      normals.set(place, normal);
    }
  }
  expect(shared).toBeGreaterThan(100);

  const mixed = joined(pieces.map((piece, index) => ({ ...piece, ...(index > 0 && piece.coarser.at(-1)) })));
  expect(edgeFaults(mixed).open).toBe(0);
  expect(mixed.indices.length).toBeLessThan(joined(pieces).indices.length / 2);
});

test("from a seed it follows the segment, is closed at each stage, and ends at the layer's edge", async () => {
  const { context, log } = segmentOf((x, y, z) => (y >> 2 === 2 && z >> 2 === 1) || (x === 5 && y === 80 && z === 35));
  const mesh = new AdHocMesh(context, MAG, { boxes: [at(100, 9, 5)], isComplete: false });
  const stages = [];
  await mesh.update([], (pieces) => stages.push(joined(pieces)));
  expect(stages.length).toBeGreaterThan(2);
  for (const stage of stages) expect(edgeFaults(stage).open).toBe(0);
  expect(boundsOfMesh(stages.at(-1))).toEqual({ topLeft: [-32, 8, 4], size: [160, 4, 4] });
  expect(log.buckets.sort()).toEqual(["-1,0,0", "0,0,0", "1,0,0", "2,0,0", "3,0,0"]);
});

test("a change makes only the pieces around it again, and gives what a fresh mesh gives", async () => {
  let painted = false;
  const { context, log } = segmentOf(
    (x, y, z) => inBall(x, y, z) !== (painted && x < 56 && x > 40 && y > 50 && y < 58),
  );
  const whereabouts = { boxes: [{ topLeft: [32, 32, 0], size: [64, 64, 40] }], isComplete: true };
  const [mesh, fresh] = [0, 1].map(() => new AdHocMesh(context, MAG, whereabouts));
  await mesh.update([], ignore);
  painted = true;
  log.pieces.length = 0;
  const changed = [
    [1, 1, 0],
    [1, 1, 1],
    [2, 2, 0],
  ].map((position) => ({ mag: MAG, position }));
  await mesh.update([...changed, { mag: [2, 2, 1], position: [0, 0, 0] }], ignore);
  expect(log.pieces.sort()).toEqual(["0,0,-1", "0,0,0"]);
  await fresh.update([], ignore);
  expect(enclosedVolume(joined(mesh.pieces))).toBeCloseTo(enclosedVolume(joined(fresh.pieces)), 3);
  expect(edgeFaults(joined(mesh.pieces)).open).toBe(0);
});

test("a cancelled mesh reads no further", async () => {
  const stop = new AbortController();
  const { context, log } = segmentOf((_, y, z) => y === 9 && z === 5, { signal: stop.signal });
  const mesh = new AdHocMesh(context, MAG, { boxes: [at(100, 9, 5)], isComplete: false });
  await expect(mesh.update([], () => stop.abort(new Error("cancelled")))).rejects.toThrow("cancelled");
  expect(log.buckets.length).toBeLessThan(3);
});

test("a precomputed mesh is taken until paint changes that very segment", async () => {
  const manifest = { encoding: "draco", steps: 1, version: "", levels: [] };
  const access = { request: async () => Response.json(manifest), segmentBuckets: async () => [[1, 1, 0]] };
  const choose = async (isErased, options = {}) => {
    const holds = (x, y, z, layer) => inBall(x, y, z) && !(isErased && layer.url === "layer" && x === 60);
    const { context } = segmentOf(holds, { access });
    const paint = {
      ...unpainted({ ...context.source, url: "fallback" }),
      all: async () => [
        [1, 1, 0],
        [3, 0, 0],
      ],
    };
    const { precomputed, adHoc } = await chooseMesh(context, paint, { seed: [0, 0, 0], ...options });
    return precomputed ? "precomputed" : adHoc[0].mag;
  };
  expect([await choose(false), await choose(true), await choose(false, { mag: [2, 2, 1] })]).toEqual([
    "precomputed",
    MAG,
    [2, 2, 1],
  ]);
});
