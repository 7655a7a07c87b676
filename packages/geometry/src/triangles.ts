import { type Affine, determinantOf } from "./affine";
import { type Box, boxBetween } from "./box";
import { cross, type Vec3 } from "./vector";

export interface TriangleMesh {
  /** x, y and z of each vertex. */
  readonly positions: Float32Array;
  /** Three vertices for each triangle, anticlockwise from outside. */
  readonly indices: Uint32Array;
}

/** Triangles still face outward after a mirroring. */
export function transformMesh({ positions: from, indices }: TriangleMesh, m: Affine): TriangleMesh {
  const positions = new Float32Array(from.length);
  for (let i = 0; i < from.length; i += 3) {
    for (let axis = 0, row = 0; axis < 3; axis++, row += 4) {
      positions[i + axis] = m[row] * from[i] + m[row + 1] * from[i + 1] + m[row + 2] * from[i + 2] + m[row + 3];
    }
  }
  return { positions, indices: determinantOf(m) < 0 ? indices.toReversed() : indices };
}

/** One mesh, in which vertices at one place are one. Triangles that collapse are left out, and so are unused vertices. */
export function joinMeshes(meshes: readonly TriangleMesh[]): TriangleMesh {
  const positions = new Float32Array(meshes.reduce((sum, mesh) => sum + mesh.positions.length, 0));
  const indices = new Uint32Array(meshes.reduce((sum, mesh) => sum + mesh.indices.length, 0));
  const bits = new Int32Array(positions.buffer);
  /** An open hash table of vertices, counted from 1. */
  const table = new Uint32Array(2 ** Math.ceil(Math.log2(positions.length / 2 + 2)));
  let vertexCount = 0;
  let indexCount = 0;

  function vertexAt(from: Float32Array, start: number): number {
    const at = 3 * vertexCount;
    // Adding 0 turns -0 into 0.
    for (let axis = 0; axis < 3; axis++) positions[at + axis] = from[start + axis] + 0;
    let hash = 0;
    for (let axis = 0; axis < 3; axis++)
      hash = Math.imul(hash ^ bits[at + axis] ^ (bits[at + axis] >>> 15), 0x9e3779b1);
    for (let slot = (hash ^ (hash >>> 16)) & (table.length - 1); ; slot = (slot + 1) & (table.length - 1)) {
      table[slot] ||= ++vertexCount;
      const known = 3 * (table[slot] - 1);
      const isSame = bits[known] === bits[at] && bits[known + 1] === bits[at + 1] && bits[known + 2] === bits[at + 2];
      if (isSame) return table[slot] - 1;
    }
  }

  for (const mesh of meshes) {
    const renamed = new Int32Array(mesh.positions.length / 3).fill(-1);
    for (let i = 0; i < mesh.indices.length; i += 3) {
      for (let corner = 0; corner < 3; corner++) {
        const vertex = mesh.indices[i + corner];
        if (renamed[vertex] < 0) renamed[vertex] = vertexAt(mesh.positions, 3 * vertex);
        indices[indexCount + corner] = renamed[vertex];
      }
      const [a, b, c] = [indices[indexCount], indices[indexCount + 1], indices[indexCount + 2]];
      if (a !== b && b !== c && c !== a) indexCount += 3;
    }
  }
  return { positions: positions.slice(0, 3 * vertexCount), indices: indices.slice(0, indexCount) };
}

/** Points outward from the triangle that starts at `indices[at]`, and is twice as long as its area. */
export function faceNormal({ positions: p, indices }: TriangleMesh, at: number): Vec3 {
  const a = 3 * indices[at];
  const b = 3 * indices[at + 1];
  const c = 3 * indices[at + 2];
  return cross(
    [p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]],
    [p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]],
  );
}

/** After a scaling by `voxelSize`. */
export function surfaceArea(mesh: TriangleMesh, [x, y, z]: Vec3): number {
  let doubled = 0;
  for (let at = 0; at < mesh.indices.length; at += 3) {
    const normal = faceNormal(mesh, at);
    doubled += Math.sqrt((normal[0] * y * z) ** 2 + (normal[1] * x * z) ** 2 + (normal[2] * x * y) ** 2);
  }
  return doubled / 2;
}

export function boundsOfMesh({ positions }: TriangleMesh): Box {
  const [low, high] = [[...positions.subarray(0, 3)], [...positions.subarray(0, 3)]];
  for (let i = 0; i < positions.length; i++) {
    low[i % 3] = Math.min(low[i % 3], positions[i]);
    high[i % 3] = Math.max(high[i % 3], positions[i]);
  }
  return boxBetween([low[0], low[1], low[2]], [high[0], high[1], high[2]]);
}
