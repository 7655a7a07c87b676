// Simplifies a segment's chunks into the octree of Neuroglancer's multi-resolution format.
import { compareZOrder, encodeDraco, encodeManifest, type ShardEntry } from "@lamella/formats/node";
import {
  chainAffines,
  divide,
  floor,
  joinMeshes,
  multiply,
  perAxis,
  scale,
  scaling,
  subtract,
  type TriangleMesh,
  transformMesh,
  translation,
  type Vec3,
} from "@lamella/geometry";

export const QUANTIZATION_BITS = 16;
const STEPS = 2 ** QUANTIZATION_BITS - 1;

/** How far the finest level may stray, in the shortest edge of a voxel. It doubles with each level. */
const FINEST_ERROR = 0.4;
/** A mesh of so few triangles needs no coarser level. */
const FEW_TRIANGLES = 300;

export interface Fragment {
  readonly cell: Vec3;
  readonly mesh: TriangleMesh;
}

export interface MeshGrid {
  /** In voxels. */
  readonly chunkShape: Vec3;
  /** A voxel's edges, in its shortest. */
  readonly stretch: Vec3;
}

/** Vertices on the rim stay, so that neighbours meet at any mix of levels. What would vanish stays as it is. */
export async function simplify(mesh: TriangleMesh, { stretch }: MeshGrid, level: number): Promise<TriangleMesh> {
  const { MeshoptSimplifier } = await import("meshoptimizer/simplifier");
  await MeshoptSimplifier.ready;
  const { positions } = transformMesh(mesh, scaling(stretch));
  const error = FINEST_ERROR * 2 ** level;
  const target = Math.min(mesh.indices.length, 3 * 32);
  const [indices] = MeshoptSimplifier.simplify(mesh.indices, positions, 3, target, error, [
    "LockBorder",
    "ErrorAbsolute",
  ]);
  return indices.length === 0 ? mesh : joinMeshes([{ positions: mesh.positions, indices }]);
}

/** Each child is simplified by itself, because no triangle may cross from one octant of a cell to the next. */
async function coarser(children: readonly Fragment[], grid: MeshGrid, level: number): Promise<Fragment[]> {
  const parents = new Map<string, { cell: Vec3; parts: TriangleMesh[] }>();
  for (const child of children) {
    const cell = floor(scale(child.cell, 0.5));
    const parent = parents.get(`${cell}`) ?? { cell, parts: [] };
    parents.set(`${cell}`, parent);
    parent.parts.push(await simplify(child.mesh, grid, level));
  }
  return [...parents.values()].map(({ cell, parts }) => ({ cell, mesh: joinMeshes(parts) }));
}

const trianglesIn = (fragments: readonly Fragment[]): number =>
  fragments.reduce((sum, { mesh }) => sum + mesh.indices.length / 3, 0);

function quantized({ cell, mesh }: Fragment, cellShape: Vec3): TriangleMesh {
  const toSteps = scaling(divide([STEPS, STEPS, STEPS], cellShape));
  const { positions } = transformMesh(mesh, chainAffines(translation(scale(multiply(cell, cellShape), -1)), toSteps));
  return joinMeshes([{ positions: positions.map(Math.round), indices: mesh.indices }]);
}

/** `chunks` are the finest level, each with positions that count from its own cell's corner. */
export async function encodeSegment(id: bigint, chunks: readonly Fragment[], grid: MeshGrid): Promise<ShardEntry> {
  const { chunkShape } = grid;
  const first = perAxis((axis) => chunks.reduce((least, { cell }) => Math.min(least, cell[axis]), Infinity));
  let fragments = chunks.map((chunk): Fragment => {
    const cell = subtract(chunk.cell, first);
    return { cell, mesh: transformMesh(chunk.mesh, translation(multiply(cell, chunkShape))) };
  });
  const levels = [];
  const before: Uint8Array[] = [];
  for (let level = 0; ; level++) {
    const listed = [];
    for (const fragment of fragments.toSorted((a, b) => compareZOrder(a.cell, b.cell))) {
      const bytes = await encodeDraco(quantized(fragment, scale(chunkShape, 2 ** level)));
      before.push(bytes);
      listed.push({ cell: fragment.cell, bytes: bytes.length });
    }
    levels.push({ scale: 2 ** level, offset: [0, 0, 0] as const, fragments: listed });
    const [isRoot, triangles] = [fragments.length === 1, trianglesIn(fragments)];
    if (isRoot && triangles <= FEW_TRIANGLES) break;
    fragments = await coarser(fragments, grid, level + 1);
    if (isRoot && trianglesIn(fragments) > 0.9 * triangles) break;
  }
  const gridOrigin = subtract(multiply(first, chunkShape), [0.5, 0.5, 0.5]);
  return { id, before, bytes: encodeManifest({ chunkShape, gridOrigin, levels }) };
}
