import { product, type Vec3 } from "@lamella/geometry";

export interface Ball {
  readonly center: Vec3;
  readonly radius: number;
}

/** For each point of a grid: which owner's balls are nearest, how far their surface is, and how far the next owner's. */
export class DistanceField {
  readonly owner: Uint16Array;
  /** Negative inside. */
  readonly nearest: Float32Array;
  readonly runnerUp: Float32Array;

  /** Distances beyond `reach` are not told apart. */
  constructor(
    readonly size: Vec3,
    readonly reach: number,
  ) {
    this.owner = new Uint16Array(product(size));
    this.nearest = new Float32Array(product(size)).fill(reach);
    this.runnerUp = new Float32Array(product(size)).fill(reach);
  }

  /** A point outside the grid gets the nearest one inside. */
  indexAt([x, y, z]: Vec3): number {
    const [width, height, depth] = this.size;
    const clamp = (value: number, extent: number): number => Math.max(0, Math.min(extent - 1, Math.round(value)));
    return (clamp(z, depth) * height + clamp(y, height)) * width + clamp(x, width);
  }

  clearance(point: Vec3): number {
    return this.nearest[this.indexAt(point)];
  }

  add({ center: [cx, cy, cz], radius }: Ball, id: number): void {
    const { owner, nearest, runnerUp } = this;
    const [width, height, depth] = this.size;
    const outer = radius + this.reach;
    for (let z = Math.max(0, Math.ceil(cz - outer)) | 0; z < depth && z < cz + outer; z++) {
      for (let y = Math.max(0, Math.ceil(cy - outer)) | 0; y < height && y < cy + outer; y++) {
        const offAxis = (z - cz) * (z - cz) + (y - cy) * (y - cy);
        if (offAxis >= outer * outer) continue;
        const half = Math.sqrt(outer * outer - offAxis);
        const row = (z * height + y) * width;
        const end = Math.min(width, Math.ceil(cx + half)) | 0;
        for (let x = Math.max(0, Math.ceil(cx - half)) | 0; x < end; x++) {
          const distance = Math.sqrt(offAxis + (x - cx) * (x - cx)) - radius;
          const i = row + x;
          if (distance < nearest[i]) {
            if (owner[i] !== id) runnerUp[i] = nearest[i];
            nearest[i] = distance;
            owner[i] = id;
          } else if (distance < runnerUp[i] && owner[i] !== id) runnerUp[i] = distance;
        }
      }
    }
  }
}
