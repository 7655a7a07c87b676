import {
  type Affine,
  add,
  allocateVoxels,
  type Box,
  BUCKET_EDGE,
  boundsOfMesh,
  boxEnd,
  chainAffines,
  faceNormal,
  intersectBoxes,
  type Mag,
  multiply,
  scale,
  scaling,
  subtract,
  type TriangleMesh,
  transformMesh,
  translation,
  uniteBoxes,
  type Vec3,
} from "@lamella/geometry";
import { marchingCubes } from "@lamella/kernels";
import type { MeshPiece } from "@lamella/viewer";
import { MeshoptSimplifier } from "meshoptimizer/simplifier";
import { grown, type Occupied, PIECE_EDGE, readByPiece, SMOOTHING_ROUNDS } from "../piece-grid";

/** How far each level of detail may stray, in the shortest edge of a voxel of the mesh's mag. */
const LEVEL_ERRORS = [0.75, 3];
const FEW_TRIANGLES = 100;

function normalize(vectors: Float32Array): Float32Array {
  for (let i = 0; i < vectors.length; i += 3) {
    const length = Math.sqrt(vectors[i] ** 2 + vectors[i + 1] ** 2 + vectors[i + 2] ** 2) || 1;
    for (let axis = 0; axis < 3; axis++) vectors[i + axis] /= length;
  }
  return vectors;
}

/** Each round averages over one more ring of neighbours. */
function vertexNormals(mesh: TriangleMesh, rounds: number): Float32Array {
  const { indices } = mesh;
  let normals = new Float32Array(mesh.positions.length);
  for (let at = 0; at < indices.length; at += 3) {
    const normal = faceNormal(mesh, at);
    for (let i = at; i < at + 3; i++)
      for (let axis = 0; axis < 3; axis++) normals[3 * indices[i] + axis] += normal[axis];
  }
  for (let round = 0; round < rounds; round++) {
    const before = normalize(normals);
    normals = before.slice();
    for (let i = 0; i < indices.length; i++) {
      const next = indices[i % 3 === 2 ? i - 2 : i + 1];
      for (let axis = 0; axis < 3; axis++) normals[3 * indices[i] + axis] += before[3 * next + axis];
    }
  }
  return normalize(normals);
}

export const pieceOf = (mesh: TriangleMesh, toLayer: Affine, normals = vertexNormals(mesh, 0)): MeshPiece => ({
  ...mesh,
  normals,
  toLayer,
  bounds: boundsOfMesh(mesh),
});

/** The triangles whose middles lie in `box`, with only their vertices. */
function cropped({ positions, indices }: TriangleMesh, normals: Float32Array, box: Box): [TriangleMesh, Float32Array] {
  const [low, high] = [scale(box.topLeft, 3), scale(boxEnd(box), 3)];
  const renamed = new Int32Array(positions.length / 3).fill(-1);
  const [vertices, kept]: number[][] = [[], []];
  for (let at = 0; at < indices.length; at += 3) {
    let isInside = true;
    for (let axis = 0; axis < 3 && isInside; axis++) {
      let sum = 0;
      for (let i = at; i < at + 3; i++) sum += positions[3 * indices[i] + axis];
      isInside = sum > low[axis] && sum < high[axis];
    }
    for (let i = at; isInside && i < at + 3; i++) {
      if (renamed[indices[i]] < 0) renamed[indices[i]] = vertices.push(indices[i]) - 1;
      kept.push(renamed[indices[i]]);
    }
  }
  const pick = (from: Float32Array): Float32Array =>
    new Float32Array(3 * vertices.length).map((_, i) => from[3 * vertices[Math.floor(i / 3)] + (i % 3)]);
  return [{ positions: pick(positions), indices: Uint32Array.from(kept) }, pick(normals)];
}

/** The vertices on the piece's rim stay, so neighbours meet at any mix of levels. */
async function coarserLevels(mesh: TriangleMesh, voxelSize: Vec3): Promise<MeshPiece["coarser"]> {
  await MeshoptSimplifier.ready;
  const { positions } = transformMesh(mesh, scaling(voxelSize));
  let { indices } = mesh;
  return LEVEL_ERRORS.flatMap((voxels) => {
    if (indices.length <= 3 * FEW_TRIANGLES) return [];
    const error = voxels * Math.min(...voxelSize);
    const [fewer] = MeshoptSimplifier.simplify(indices, positions, 3, 3 * FEW_TRIANGLES, error, [
      "LockBorder",
      "ErrorAbsolute",
    ]);
    if (fewer.length === 0) return [];
    indices = fewer;
    // Seen from so far that this is a pixel, the lighting of larger triangles does not show either.
    return [{ indices, error: 2 * error }];
  });
}

/**
 * One cell of the grid of pieces, from the buckets around it. Undefined if no surface passes through. `stretch` is the
 * edges of a voxel of mag 1, in its shortest.
 */
export async function meshPiece(
  cell: Vec3,
  buckets: readonly Occupied[],
  mag: Mag,
  stretch: Vec3,
): Promise<MeshPiece | undefined> {
  const occupied = buckets.map(({ bounds }) => bounds).reduce(uniteBoxes);
  const voxels = allocateVoxels(intersectBoxes(readByPiece(cell), grown(occupied, 1)), "uint8");
  const { topLeft: origin, size } = voxels.box;
  for (const { bits, bounds } of buckets) {
    const part = intersectBoxes(bounds, voxels.box);
    const [[left, top, front], [right, bottom, back]] = [part.topLeft, boxEnd(part)];
    for (let z = front; z < back; z++) {
      for (let y = top; y < bottom; y++) {
        const row = bits[(z & (BUCKET_EDGE - 1)) * BUCKET_EDGE + (y & (BUCKET_EDGE - 1))];
        const start = ((z - origin[2]) * size[1] + y - origin[1]) * size[0] - origin[0];
        // A shift takes its count modulo 32, which is the place in the bucket.
        for (let x = left; row !== 0 && x < right; x++) voxels.data[start + x] = (row >>> x) & 1;
      }
    }
  }
  const whole = marchingCubes(voxels, 1n).get(1n);
  if (!whole) return undefined;
  const corner = subtract(scale(cell, PIECE_EDGE), add(origin, [0.5, 0.5, 0.5]));
  const own: Box = { topLeft: corner, size: [PIECE_EDGE, PIECE_EDGE, PIECE_EDGE] };
  const [mesh, normals] = cropped(whole, vertexNormals(whole, SMOOTHING_ROUNDS), own);
  if (mesh.indices.length === 0) return undefined;
  const piece = pieceOf(mesh, chainAffines(translation(origin), scaling(mag)), normals);
  return { ...piece, coarser: await coarserLevels(mesh, multiply(mag, stretch)) };
}
