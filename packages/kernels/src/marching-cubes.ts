import { bytesOf, type Dtype, dtypeBytes, isFloatDtype, type TriangleMesh, type Voxels } from "@lamella/geometry";
import { cubeCases } from "./cube-cases";
import { loadKernels, SCRATCH } from "./wasm";

const RECORD_BYTES = 16;
const OVERRUN_BYTES = 32;
/** One call looks at about this many cells, which bounds the room for its records. */
const BAND_CELLS = 16_384;

class Surface {
  positions = new Float32Array(192);
  indices = new Uint32Array(192);
  vertexCount = 0;
  indexCount = 0;

  /** Makes room for one more cell: 12 vertices and 5 triangles. */
  reserve(): void {
    if (3 * this.vertexCount + 36 > this.positions.length) {
      const grown = new Float32Array(2 * this.positions.length);
      grown.set(this.positions);
      this.positions = grown;
    }
    if (this.indexCount + 15 > this.indices.length) {
      const grown = new Uint32Array(2 * this.indices.length);
      grown.set(this.indices);
      this.indices = grown;
    }
  }

  finish(): TriangleMesh {
    return {
      positions: this.positions.slice(0, 3 * this.vertexCount),
      indices: this.indices.slice(0, this.indexCount),
    };
  }
}

/** Turns cells, which come in the order of the voxels, into triangles that share their vertices. */
class Triangulator {
  /** By the bits of the id, as a number where they fit in 32. */
  readonly surfaces = new Map<number | bigint, Surface>();
  private readonly cases = cubeCases();
  /** For two planes of voxels, the vertex on each of a voxel's three edges, for the id at either end. */
  private readonly vertices: Uint32Array;
  private readonly vertexOnEdge = new Uint32Array(24);

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.vertices = new Uint32Array(12 * width * height);
  }

  add(records: Uint32Array, top: number, z: number): void {
    let surface: Surface | undefined;
    for (let at = 0, low = 0, high = 0; at < records.length; at += 4) {
      if (!surface || records[at] !== low || records[at + 1] !== high) {
        low = records[at];
        high = records[at + 1];
        const key = high === 0 ? low : (BigInt(high) << 32n) | BigInt(low);
        surface = this.surfaces.get(key);
        if (!surface) {
          surface = new Surface();
          this.surfaces.set(key, surface);
        }
      }
      this.addCell(surface, records[at + 3] & 255, records[at + 2], top + (records[at + 3] >>> 8), z);
    }
  }

  private addCell(surface: Surface, corners: number, x: number, y: number, z: number): void {
    const { vertices, vertexOnEdge, width, height } = this;
    const { edges, triangles } = this.cases[corners];
    const firstAlong = (x === 0 ? 1 : 0) | (y === 0 ? 2 : 0) | (z === 0 ? 4 : 0);
    surface.reserve();
    const { positions, indices } = surface;
    for (let i = 0; i < edges.length; i++) {
      const axis = edges[i] >> 3;
      const corner = edges[i] & 7;
      const cornerX = x + (corner & 1);
      const cornerY = y + ((corner >> 1) & 1);
      const cornerZ = z + (corner >> 2);
      const slot = (((cornerZ & 1) * height + cornerY) * width + cornerX) * 6 + axis * 2 + ((corners >> corner) & 1);
      // No earlier cell has this edge.
      if ((corner | (1 << axis) | firstAlong) === 7) {
        const at = 3 * surface.vertexCount;
        positions[at] = cornerX + 0.5;
        positions[at + 1] = cornerY + 0.5;
        positions[at + 2] = cornerZ + 0.5;
        positions[at + axis] += 0.5;
        vertices[slot] = surface.vertexCount++;
      }
      vertexOnEdge[edges[i]] = vertices[slot];
    }
    for (let i = 0; i < triangles.length; i++) indices[surface.indexCount + i] = vertexOnEdge[triangles[i]];
    surface.indexCount += triangles.length;
  }
}

const asId = (dtype: Dtype, bits: bigint): bigint =>
  dtype.startsWith("u") ? BigInt.asUintN(8 * dtypeBytes(dtype), bits) : BigInt.asIntN(8 * dtypeBytes(dtype), bits);

/**
 * The surface of each id but 0, or of `only` one, in voxels from the corner of the box. It reaches from the centres of
 * the first voxels to those of the last. So boxes that overlap by one voxel give surfaces that meet exactly, and a rim
 * of zeros closes them.
 */
export function marchingCubes({ box, dtype, channels, data }: Voxels, only?: bigint): Map<bigint, TriangleMesh> {
  if (isFloatDtype(dtype) || channels !== 1) throw new Error("Only one channel of integers can be meshed");
  if (only !== undefined && (only === 0n || asId(dtype, only) !== only)) return new Map();
  const [width, height, depth] = box.size;
  const size = dtypeBytes(dtype);
  const rowBytes = width * size;
  const bandRows = Math.ceil(BAND_CELLS / width);
  const bandBytes = Math.ceil(((bandRows + 1) * rowBytes + OVERRUN_BYTES) / RECORD_BYTES) * RECORD_BYTES;
  const [near, far, output] = [SCRATCH, SCRATCH + bandBytes, SCRATCH + 2 * bandBytes];
  const { kernels, heap } = loadKernels(2 * bandBytes + 8 * RECORD_BYTES * bandRows * width);
  const bytes = bytesOf(data);
  const triangulator = new Triangulator(width, height);
  for (let z = 0; z + 1 < depth; z++) {
    for (let top = 0; top + 1 < height; top += bandRows) {
      const rows = Math.min(bandRows + 1, height - top);
      const start = (z * height + top) * rowBytes;
      heap.set(bytes.subarray(start, start + rows * rowBytes), near);
      heap.set(bytes.subarray(start + height * rowBytes, start + (height + rows) * rowBytes), far);
      const count = kernels.surfaceCells(size, near, far, width, rows, only ?? 0n, output);
      triangulator.add(new Uint32Array(heap.buffer, output, 4 * count), top, z);
    }
  }
  return new Map([...triangulator.surfaces].map(([key, surface]) => [asId(dtype, BigInt(key)), surface.finish()]));
}
