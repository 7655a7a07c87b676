import {
  BufferAttribute,
  DynamicDrawUsage,
  InstancedBufferGeometry,
  InstancedInterleavedBuffer,
  InterleavedBufferAttribute,
} from "three";

/** The attributes of a row in order, each with its number of floats. */
export type RowFormat = Readonly<Record<string, number>>;

/** Beyond this many changed rows, one upload of all is quicker. */
const MAX_SEPARATE_UPLOADS = 512;

/** One row of floats for each instance of a square. Only the rows that change go to the GPU again. */
export class InstanceRows {
  readonly stride: number;
  data = new Float32Array(0);
  count = 0;
  private gpu: { geometry: InstancedBufferGeometry; buffer: InstancedInterleavedBuffer } | undefined;
  private changed: number[] | "all" = [];

  constructor(private readonly format: RowFormat) {
    this.stride = Object.values(format).reduce((sum, size) => sum + size);
  }

  write(row: number, values: ArrayLike<number>): void {
    if ((row + 1) * this.stride > this.data.length) {
      const longer = new Float32Array(Math.max(256, row * 2) * this.stride);
      longer.set(this.data);
      this.data = longer;
      this.release();
    }
    this.data.set(values, row * this.stride);
    this.count = Math.max(this.count, row + 1);
    if (this.changed !== "all" && this.changed.push(row) > MAX_SEPARATE_UPLOADS) this.changed = "all";
  }

  row(row: number): Float32Array {
    return this.data.subarray(row * this.stride, (row + 1) * this.stride);
  }

  /** Must be drawn after each call, since it takes the changes along. */
  geometry(): InstancedBufferGeometry {
    const { changed, stride } = this;
    this.changed = [];
    if (this.gpu && (changed === "all" || changed.length > 0)) {
      const { buffer } = this.gpu;
      if (changed === "all") buffer.addUpdateRange(0, this.count * stride);
      else for (const row of changed) buffer.addUpdateRange(row * stride, stride);
      buffer.needsUpdate = true;
    }
    this.gpu ??= this.allocate();
    this.gpu.geometry.instanceCount = this.count;
    return this.gpu.geometry;
  }

  /** Frees the GPU's copy. The rows stay. */
  release(): void {
    this.gpu?.geometry.dispose();
    this.gpu = undefined;
  }

  private allocate(): NonNullable<InstanceRows["gpu"]> {
    const geometry = new InstancedBufferGeometry();
    const corners = new Float32Array([-1, -1, 0, 1, -1, 0, -1, 1, 0, 1, 1, 0]);
    geometry.setAttribute("position", new BufferAttribute(corners, 3)).setIndex([0, 1, 2, 2, 1, 3]);
    const buffer = new InstancedInterleavedBuffer(this.data, this.stride).setUsage(DynamicDrawUsage);
    let offset = 0;
    for (const [name, size] of Object.entries(this.format)) {
      geometry.setAttribute(name, new InterleavedBufferAttribute(buffer, size, offset));
      offset += size;
    }
    return { geometry, buffer };
  }
}
