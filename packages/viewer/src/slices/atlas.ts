import { BUCKET_EDGE, type Vec3, valuesOf } from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";
import {
  Data3DTexture,
  RedIntegerFormat,
  RGBAIntegerFormat,
  RGIntegerFormat,
  UnsignedByteType,
  UnsignedIntType,
  UnsignedShortType,
  Vector3,
  type WebGLRenderer,
} from "three";
import { bucketBytes, VOXELS_PER_BUCKET } from "../buckets/bucket";
import type { Bucket } from "../buckets/bucket-cache";

/** An atlas is at most 16 × 16 × 64 buckets, which is 2048 voxels deep. */
export const MAX_ATLAS_SLOTS = 16 * 16 * 64;

/** Voxels reach the GPU as their bits, by bytes per voxel. The shader gives them their meaning. */
const STORAGE = {
  1: { internalFormat: "R8UI", format: RedIntegerFormat, type: UnsignedByteType, word: "uint8" },
  2: { internalFormat: "R16UI", format: RedIntegerFormat, type: UnsignedShortType, word: "uint16" },
  3: { internalFormat: "RGBA8UI", format: RGBAIntegerFormat, type: UnsignedByteType, word: "uint8" },
  4: { internalFormat: "R32UI", format: RedIntegerFormat, type: UnsignedIntType, word: "uint32" },
  8: { internalFormat: "RG32UI", format: RGIntegerFormat, type: UnsignedIntType, word: "uint32" },
} as const;
type BytesPerVoxel = keyof typeof STORAGE;

export function integerTexture(bytesPerVoxel: BytesPerVoxel, [width, height, depth]: Vec3): Data3DTexture {
  const { internalFormat, format, type } = STORAGE[bytesPerVoxel];
  return Object.assign(new Data3DTexture(null, width, height, depth), { internalFormat, format, type });
}

function withAlpha(rgb: Uint8Array): Uint8Array {
  const rgba = new Uint8Array(VOXELS_PER_BUCKET * 4);
  for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
    rgba[to] = rgb[from];
    rgba[to + 1] = rgb[from + 1];
    rgba[to + 2] = rgb[from + 2];
  }
  return rgba;
}

/** The 3D texture that holds one layer's buckets on the GPU. It grows to what is on show. */
export class Atlas {
  texture: Data3DTexture | undefined;
  private readonly bytesPerVoxel: BytesPerVoxel;
  private readonly staging: Data3DTexture;
  /** The slot of each bucket, by serial; least recently shown first. */
  private readonly slots = new Map<number, number>();
  private capacity = 0;
  private edge = 8;

  constructor(source: LayerSource) {
    this.bytesPerVoxel = (bucketBytes(source) / VOXELS_PER_BUCKET) as BytesPerVoxel;
    this.staging = integerTexture(this.bytesPerVoxel, [BUCKET_EDGE, BUCKET_EDGE, BUCKET_EDGE]);
  }

  /**
   * Makes sure that the GPU has all of `buckets`. `expected` is how many will be shown once all have arrived,
   * and `limit` how many the budget allows.
   */
  hold(renderer: WebGLRenderer, buckets: ReadonlySet<Bucket>, expected: number, limit: number): void {
    const overBudget = this.capacity >= limit + this.edge ** 2;
    const texture =
      this.texture && buckets.size <= this.capacity && !overBudget
        ? this.texture
        : this.allocate(renderer, Math.min(limit, Math.max(buckets.size, expected) * 1.5));
    for (const { serial } of buckets) {
      const slot = this.slots.get(serial);
      if (slot !== undefined && this.slots.delete(serial)) this.slots.set(serial, slot);
    }
    const { word } = STORAGE[this.bytesPerVoxel];
    for (const { serial, voxels } of buckets) {
      if (!voxels || this.slots.has(serial)) continue;
      this.slots.set(serial, this.freeSlot());
      this.staging.image.data = this.bytesPerVoxel === 3 ? withAlpha(voxels) : (valuesOf(word, voxels) as Uint8Array);
      const corner = new Vector3(...this.placeOf(serial)).multiplyScalar(BUCKET_EDGE);
      renderer.copyTextureToTexture(this.staging, texture, null, corner);
    }
  }

  /** Where a held bucket lies, counted in buckets. */
  placeOf(serial: number): Vec3 {
    const slot = this.slots.get(serial) ?? 0;
    return [slot % this.edge, Math.floor(slot / this.edge) % this.edge, Math.floor(slot / this.edge ** 2)];
  }

  /** Frees the GPU's memory. The atlas stays usable. */
  release(): void {
    this.texture?.dispose();
    this.texture = undefined;
    this.slots.clear();
    this.capacity = 0;
  }

  private allocate(renderer: WebGLRenderer, slots: number): Data3DTexture {
    this.release();
    this.edge = slots > 8 * 8 * 64 ? 16 : 8;
    const depth = Math.max(1, Math.ceil(slots / this.edge ** 2));
    this.capacity = depth * this.edge ** 2;
    const side = this.edge * BUCKET_EDGE;
    this.texture = integerTexture(this.bytesPerVoxel, [side, side, depth * BUCKET_EDGE]);
    this.texture.source.dataReady = false;
    this.texture.needsUpdate = true;
    renderer.initTexture(this.texture);
    return this.texture;
  }

  private freeSlot(): number {
    if (this.slots.size < this.capacity) return this.slots.size;
    const [[serial, slot]] = this.slots;
    this.slots.delete(serial);
    return slot;
  }
}
