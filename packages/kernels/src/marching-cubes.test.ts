import {
  allocateVoxels,
  DTYPES,
  isFloatDtype,
  joinMeshes,
  scaling,
  surfaceArea,
  tileBox,
  transformMesh,
  translation,
} from "@lamella/geometry";
import fc from "fast-check";
import { expect, test } from "vitest";
import { edgeFaults, enclosedVolume } from "../../geometry/src/testing/meshes";
import { marchingCubes } from "./marching-cubes";

function volume(box, dtype, idAt) {
  const voxels = allocateVoxels(box, dtype);
  let at = 0;
  for (const { topLeft } of tileBox(box, [1, 1, 1])) {
    voxels.data[at++] = dtype.endsWith("64") ? BigInt(idAt(...topLeft)) : Number(idAt(...topLeft));
  }
  return voxels;
}

const cube = (start, edge) => ({ topLeft: [start, start, start], size: [edge, edge, edge] });

test("a sphere in anisotropic voxels is closed, and within 3 % of its volume", () => {
  const inside = (x, y, z) => Math.hypot((x - 24.3) * 10, (y - 24.1) * 10, (z - 7.2) * 40) < 220;
  const voxels = volume({ topLeft: [0, 0, 0], size: [50, 50, 15] }, "uint8", inside);
  const mesh = marchingCubes(voxels).get(1n);
  expect(edgeFaults(mesh)).toEqual({ open: 0, shared: 0 });
  const exact = (4 / 3) * Math.PI * 220 ** 3;
  expect(Math.abs(enclosedVolume(transformMesh(mesh, scaling([10, 10, 40]))) / exact - 1)).toBeLessThan(0.03);
});

test("one voxel is an octahedron about its centre", () => {
  const mesh = marchingCubes(volume(cube(0, 3), "uint8", (x, y, z) => x * y * z === 1)).get(1n);
  expect(enclosedVolume(mesh)).toBeCloseTo(1 / 6);
  expect(surfaceArea(mesh, [2, 2, 2])).toBeCloseTo(4 * Math.sqrt(3));
  expect([Math.min(...mesh.positions), Math.max(...mesh.positions)]).toEqual([1, 2]);
});

test("each of the 256 cases is closed and faces outward", () => {
  for (let corners = 1; corners < 256; corners++) {
    const idAt = (x, y, z) => (x | y | z) >>> 1 === 0 && (corners >> (x + 2 * y + 4 * z)) & 1;
    const mesh = marchingCubes(volume(cube(-1, 4), "uint8", idAt)).get(1n);
    expect(edgeFaults(mesh)).toEqual({ open: 0, shared: 0 });
    expect(enclosedVolume(mesh)).toBeGreaterThan(0);
  }
});

test("random labels of any integer type give the same closed surfaces whole, alone and in chunks", () => {
  const dtypes = DTYPES.filter((dtype) => !isFloatDtype(dtype));
  const labels = fc.array(fc.nat(3), { minLength: 19 * 5 * 4, maxLength: 19 * 5 * 4 });
  const property = fc.property(fc.constantFrom(...dtypes), labels, (dtype, picks) => {
    const bits = BigInt(dtype.replace(/\D+/, ""));
    const top = dtype.startsWith("u") ? 2n ** bits - 1n : -(2n ** (bits - 1n)) + 1n;
    const ids = [0n, 1n, top, top - 1n];
    const idAt = (x, y, z) =>
      Math.min(x, y, z) < 0 || x > 18 || y > 4 || z > 3 ? 0 : ids[picks[x + 19 * (y + 5 * z)]];
    const whole = volume({ topLeft: [-1, -1, -1], size: [21, 7, 6] }, dtype, idAt);
    const chunks = [...tileBox({ topLeft: [0, 0, 0], size: [20, 6, 5] }, [8, 4, 2])].map(({ topLeft, size }) => {
      const box = { topLeft: topLeft.map((start) => start - 1), size: size.map((extent) => extent + 1) };
      return { topLeft, meshes: marchingCubes(volume(box, dtype, idAt)) };
    });
    const meshes = marchingCubes(whole);
    expect(new Set(meshes.keys())).toEqual(new Set(picks.filter(Boolean).map((pick) => ids[pick])));
    for (const [id, mesh] of meshes) {
      expect(edgeFaults(mesh)).toEqual({ open: 0, shared: 0 });
      expect(marchingCubes(whole, id).get(id).indices.join()).toBe(mesh.indices.join());
      const parts = chunks.filter((chunk) => chunk.meshes.has(id));
      const joined = joinMeshes(parts.map((chunk) => transformMesh(chunk.meshes.get(id), translation(chunk.topLeft))));
      expect(edgeFaults(joined)).toEqual({ open: 0, shared: 0 });
      expect(enclosedVolume(joined)).toBeCloseTo(enclosedVolume(mesh), 6);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 24 });
});

test("a plane that is scanned in several bands has no gap", () => {
  const idAt = (x, y, z) => z === 1 && x > 0 && x < 4 && y > 0 && y < 39;
  const mesh = marchingCubes(volume({ topLeft: [0, 0, 0], size: [1000, 40, 3] }, "uint16", idAt)).get(1n);
  expect(edgeFaults(mesh)).toEqual({ open: 0, shared: 0 });
});

test("an id that the type cannot hold is not taken for its lower bits", () => {
  const voxels = volume(cube(0, 3), "uint8", (x) => x);
  expect([257n, 1n, 0n].map((id) => marchingCubes(voxels, id).size)).toEqual([0, 1, 0]);
});
