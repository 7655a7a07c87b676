import type { Vec3 } from "@lamella/geometry";
import { type Detail, detailsByPlane, extentOf } from "./details";
import { between, gaussian, noiseAt, noiseCube, type Random, randomDirection } from "./random";
import type { Tissue } from "./tissue";

/** Pixels per step of the tissue's grid, in x and y. Along z, each plane of the grid is one slice. */
const ZOOM = 2;
/** How far a neurite swells into the gap around it, in steps of the grid. What is left is extracellular. */
const SWELLING = 3.4;
const MEMBRANE_GREY = 48;
const EXTRACELLULAR_GREY = 168;

/** 0 up to `low`, 1 from `high` on, and smooth between. */
function ramp(value: number, low: number, high: number): number {
  const t = Math.max(0, Math.min(1, (value - low) / (high - low)));
  return t * t * (3 - 2 * t);
}

/** Pictures tissue as an electron microscope would. */
export class Microscope {
  private readonly width: number;
  private readonly height: number;
  private readonly grain: Float32Array;
  private readonly speckle: Float32Array;
  private readonly blobs: Float32Array;
  private readonly cytoplasm: Float32Array;
  /** The direction across each mitochondrion's folds. */
  private readonly cristae: Vec3[];
  private readonly details: Detail[][];
  /** Per grid point of the current plane: how far inside its cell it lies. */
  private readonly gridDepth: Float32Array;
  /** Per pixel of the current slice. */
  private readonly depth: Float32Array;
  private readonly grey: Float32Array;

  constructor(
    private readonly tissue: Tissue,
    private readonly random: Random,
  ) {
    const [columns, rows] = tissue.neurites.size;
    [this.width, this.height] = [columns * ZOOM, rows * ZOOM];
    this.grain = noiseCube(random, 1);
    this.speckle = noiseCube(random, 0);
    this.blobs = noiseCube(random, 9);
    // The first cells are the thick dendrites, which are paler than axons.
    this.cytoplasm = Float32Array.from({ length: tissue.cells + 1 }, (_, id) =>
      id === 0 ? EXTRACELLULAR_GREY : id < 20 ? between(random, 186, 204) : between(random, 148, 198),
    );
    this.cristae = Array.from({ length: 64 }, () => randomDirection(random));
    this.details = detailsByPlane(tissue, random);
    this.gridDepth = new Float32Array(columns * rows);
    this.depth = new Float32Array(this.width * this.height);
    this.grey = new Float32Array(this.width * this.height);
  }

  capture(firstSlice: number, slices: number): { image: Uint8Array; labels: Uint32Array } {
    const area = this.width * this.height;
    const [image, labels] = [new Uint8ClampedArray(area * slices), new Uint32Array(area * slices)];
    for (let slice = 0; slice < slices; slice++) {
      const z = firstSlice + slice;
      this.measureDepths(z);
      this.drawCells(z, labels.subarray(slice * area));
      for (const detail of this.details[z]) this.drawDetail(detail, z);
      this.drawMitochondria(z);
      this.expose(z, image.subarray(slice * area));
    }
    return { image: new Uint8Array(image.buffer), labels };
  }

  private measureDepths(z: number): void {
    const { nearest, runnerUp, reach } = this.tissue.neurites;
    const { gridDepth } = this;
    for (let i = 0, j = z * gridDepth.length; i < gridDepth.length; i++, j++) {
      const toGap = SWELLING - nearest[j];
      // Deep inside, the runner-up is out of reach and says nothing.
      gridDepth[i] = runnerUp[j] < reach ? Math.min((runnerUp[j] - nearest[j]) / 2, toGap) : toGap;
    }
  }

  /** A pixel belongs to the cell, of those at its four grid points, that it lies deepest in. */
  private drawCells(z: number, labels: Uint32Array): void {
    const { width, height, gridDepth, blobs, depth, grey } = this;
    const [columns, rows] = this.tissue.neurites.size;
    const owner = this.tissue.neurites.owner.subarray(z * columns * rows);
    for (let y = 0, pixel = 0; y < height; y++) {
      for (let x = 0; x < width; x++, pixel++) {
        // Looking a little to one side makes membranes wavy.
        const u = Math.max(0, Math.min(columns - 1.001, x / ZOOM + 0.3 * noiseAt(blobs, x, y, z)));
        const v = Math.max(0, Math.min(rows - 1.001, y / ZOOM + 0.3 * noiseAt(blobs, x + 29, y + 17, z + 31)));
        const s = u - (u | 0);
        const t = v - (v | 0);
        const a = (v | 0) * columns + (u | 0);
        const c = a + columns;
        const inA = gridDepth[a] * (1 - s) * (1 - t);
        const inB = gridDepth[a + 1] * s * (1 - t);
        const inC = gridDepth[c] * (1 - s) * t;
        const inD = gridDepth[c + 1] * s * t;
        let id = owner[a];
        let deepest = inA + inB + inC + inD;
        if (id !== owner[a + 1] || id !== owner[c] || id !== owner[c + 1]) {
          deepest = Number.NEGATIVE_INFINITY;
          for (let corner = 0; corner < 4; corner++) {
            const cell = owner[a + (corner & 1) + (corner >> 1) * columns];
            const inside =
              (owner[a] === cell ? inA : -Math.abs(inA)) +
              (owner[a + 1] === cell ? inB : -Math.abs(inB)) +
              (owner[c] === cell ? inC : -Math.abs(inC)) +
              (owner[c + 1] === cell ? inD : -Math.abs(inD));
            if (inside > deepest) id = cell;
            deepest = Math.max(deepest, inside);
          }
        }
        labels[pixel] = deepest < -0.45 ? 0 : id;
        depth[pixel] = deepest;
        grey[pixel] = this.cytoplasm[labels[pixel]];
      }
    }
  }

  private drawDetail(detail: Detail, z: number): void {
    const { kind, center, radius, darkness } = detail;
    const { width, height, depth, grey } = this;
    const extent = extentOf(detail);
    const [left, right] = [Math.max(0, Math.ceil((center[0] - extent) * ZOOM)), (center[0] + extent) * ZOOM];
    for (
      let y = Math.max(0, Math.ceil((center[1] - extent) * ZOOM));
      y < height && y <= (center[1] + extent) * ZOOM;
      y++
    ) {
      for (let x = left; x < width && x <= right; x++) {
        const pixel = y * width + x;
        const distance = Math.sqrt((x / ZOOM - center[0]) ** 2 + (y / ZOOM - center[1]) ** 2 + (z - center[2]) ** 2);
        let strength = ramp(distance, extent, extent * 0.5);
        if (kind === "synapse") strength *= ramp(depth[pixel], 2.6, 0.8);
        else if (kind === "vesicle") strength = ramp(Math.abs(distance - radius), 0.6, 0.05);
        grey[pixel] -= darkness * strength;
      }
    }
  }

  private drawMitochondria(z: number): void {
    const { width, height, depth, grey } = this;
    const { nearest, owner, size, reach } = this.tissue.mitochondria;
    for (let y = 0; y < height - ZOOM; y++) {
      const row = (z * size[1] + Math.floor(y / ZOOM)) * size[0];
      for (let x = 0; x < width - ZOOM; x++) {
        const a = row + ((x / ZOOM) | 0);
        if (nearest[a] >= reach - 0.5) continue;
        const [right, below, pixel] = [x % ZOOM, (y % ZOOM) * size[0], y * width + x];
        const own = (nearest[a] + nearest[a + right] + nearest[a + below] + nearest[a + right + below]) / 4;
        const outside = Math.max(own, 1.5 - depth[pixel]);
        const [dx, dy, dz] = this.cristae[owner[a] % this.cristae.length];
        const fold = Math.sin(1.05 * (x * dx + y * dy + z * ZOOM * dz) + 1.1 * noiseAt(this.blobs, x + 9, y + 41, z));
        const rim = ramp(Math.abs(outside + 0.3), 0.75, 0.1);
        const matrix = (104 + 24 * fold) * (1 - rim) + 58 * rim;
        grey[pixel] += (matrix - grey[pixel]) * ramp(outside, 0.5, -0.1);
      }
    }
  }

  /** Adds the membranes, uneven staining and the detector's noise. */
  private expose(z: number, image: Uint8ClampedArray): void {
    const { width, height, depth, grey, grain, speckle, blobs, random } = this;
    const shift = Math.floor(random() * 4096);
    const brightness = 1.5 * gaussian(random);
    for (let y = 0, pixel = 0; y < height; y++) {
      for (let x = 0; x < width; x++, pixel++) {
        // Each copy of the noise cube is read at another depth, which hides that it repeats.
        const texture = noiseAt(grain, x, y, 2 * z + 11 * (x >> 6) + 23 * (y >> 6));
        const stain = noiseAt(blobs, y + 5, x + 50, z + 13);
        const membrane = ramp(Math.abs(depth[pixel]), 1.05 + 0.1 * stain, 0.15) * (0.9 + 0.05 * texture);
        const value = grey[pixel] + (MEMBRANE_GREY - grey[pixel]) * membrane;
        image[pixel] =
          value +
          brightness +
          8 * texture +
          3 * stain +
          6 * noiseAt(speckle, x + shift, y + 7 * (x >> 6), shift + 5 * (y >> 6));
      }
    }
  }
}
