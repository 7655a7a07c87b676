import {
  add,
  BUCKET_EDGE,
  boxContains,
  divide,
  floor,
  type LayerPoint,
  type Mag,
  perAxis,
  scale,
  type Vec3,
} from "@lamella/geometry";
import { labelOf, layerNamed, layerToWorld, type Scene, type SceneLayer } from "@lamella/scene";
import type { Object3D, WebGLRenderer } from "three";
import { voxelOf } from "../buckets/bucket";
import type { Bucket, BucketCache } from "../buckets/bucket-cache";
import { type LayerPlan, planLayer, type Slice, VOXEL_BIAS } from "../buckets/layer-plan";
import { Atlas } from "./atlas";
import { ALL_ZERO, FAILED, pageEntry } from "./page-table";
import { PLAIN_SEGMENTS, SegmentMarks } from "./segment-marks";
import type { SliceMaterials } from "./slice-materials";
import { type PassRole, SlicePass } from "./slice-pass";

export interface LayerStatus {
  readonly name: string;
  readonly label: string;
  /** The mag that the zoom and the memory budget call for. */
  readonly mag: Mag;
  readonly loading: boolean;
  /** Even the coarsest mag is too large at this zoom, so only the middle of each pane shows. */
  readonly cropped: boolean;
  /** Why buckets could not be loaded, by the id of the pane that lacks them. They are being retried. */
  readonly failures: Readonly<Record<string, string>>;
}

/** The value that is drawn at a point, and the mag that it comes from. */
export interface VoxelValue {
  readonly mag: Mag;
  readonly channels: readonly (number | bigint)[];
}

const showsLayer = ({ view }: Slice, layer: SceneLayer): boolean =>
  layer.visible && (view.pane.layers?.includes(layer.name) ?? true);

/** One image or segmentation layer on all planes: what it loads, what the GPU holds of it, and its passes. */
export class VoxelLayer {
  segmentView = PLAIN_SEGMENTS;
  private readonly marks = new SegmentMarks();
  private readonly atlas: Atlas;
  private readonly passes = new Map<string, SlicePass>();
  private plan: LayerPlan | undefined;
  private limit = 0;
  private failures: Record<string, string> = {};

  constructor(
    public layer: SceneLayer,
    readonly cache: BucketCache,
    private readonly materials: SliceMaterials,
  ) {
    this.atlas = new Atlas(layer.source);
  }

  /** Whether this can go on drawing `layer`, or its buckets or shader would be the wrong ones. */
  suits({ name, source, shader }: SceneLayer): boolean {
    return name === this.layer.name && source === this.layer.source && shader.type === this.layer.shader.type;
  }

  /** Decides what to load. `limit` is the most buckets that may be on show. */
  aim(scene: Scene, allSlices: readonly Slice[], pixelRatio: number, limit: number): void {
    const layer = layerNamed(scene, this.layer.name);
    this.layer = layer;
    const slices = allSlices.filter((slice) => showsLayer(slice, layer));
    const toWorld = layerToWorld(scene, layer.name);
    this.limit = limit;
    this.plan = slices.length > 0 ? planLayer({ source: layer.source, toWorld, slices, pixelRatio, limit }) : undefined;
    this.cache.want(this.plan?.wanted ?? []);
    this.cache.changed = true;
  }

  /** Brings the GPU up to date with the plan and with the buckets that have arrived. */
  upload(renderer: WebGLRenderer): void {
    const { plan, cache } = this;
    if (this.layer.shader.type === "segments") this.marks.update(this.segmentView);
    if (!cache.changed) return;
    cache.changed = false;
    this.failures = {};
    const slices = plan?.slices.filter((slice) => slice.buckets.length > 0) ?? [];
    for (const [id, pass] of this.passes) {
      pass.mesh.visible = slices.some((slice) => slice.view.pane.id === id);
      if (!pass.mesh.visible) pass.table.release();
    }
    if (!plan) {
      this.atlas.release();
      return;
    }

    const found = slices.map((slice) => slice.buckets.map((position) => cache.best(plan.level, position)));
    const held = new Set(found.flat().filter((bucket): bucket is Bucket => bucket?.voxels !== undefined));
    this.atlas.hold(renderer, held, held.size > 0 ? found.flat().length : 0, this.limit);
    for (const [sliceIndex, slice] of slices.entries()) {
      const { id } = slice.view.pane;
      const pass = this.passes.get(id) ?? new SlicePass(this.layer, this.materials);
      this.passes.set(id, pass);
      pass.table.fill(slice.buckets, (index) => {
        const failure = cache.failures.get(cache.keyOf(plan.level, slice.buckets[index]));
        if (failure) this.failures[id] = failure.message;
        return (failure ? FAILED : 0) + this.entryOf(found[sliceIndex][index], plan.level);
      });
      pass.place(this.layer, slice, this.layer.source.mags[plan.level], this.atlas.texture);
    }
  }

  /** What draws the layer on the plane of a pane, if it shows there. */
  passOn(paneId: string, role: PassRole, hovered: bigint): Object3D | undefined {
    const pass = this.passes.get(paneId);
    if (!pass?.mesh.visible) return undefined;
    pass.style(this.layer, role, hovered, this.marks);
    return pass.mesh;
  }

  /** Undefined outside the layer, while it is hidden, and where nothing has arrived. */
  valueAt(position: LayerPoint): VoxelValue | undefined {
    const { source } = this.layer;
    if (!this.plan) return undefined;
    const shownMag = source.mags[this.plan.level];
    const biased = add(position, scale(shownMag, VOXEL_BIAS));
    if (!boxContains(source.boundingBox, biased)) return undefined;
    const bucket = this.cache.best(this.plan.level, floor(divide(biased, scale(shownMag, BUCKET_EDGE))));
    if (!bucket) return undefined;
    const mag = source.mags[bucket.level];
    const [x, y, z] = floor(divide(biased, mag)).map((voxel) => voxel & (BUCKET_EDGE - 1));
    return { mag, channels: voxelOf(source, bucket.voxels, (z * BUCKET_EDGE + y) * BUCKET_EDGE + x) };
  }

  /** Undefined while the layer is hidden. */
  status(): LayerStatus | undefined {
    const { plan, layer, failures, cache } = this;
    if (!plan) return undefined;
    return {
      name: layer.name,
      label: labelOf(layer),
      mag: layer.source.mags[plan.level],
      loading: cache.waiting,
      cropped: plan.cropped,
      failures,
    };
  }

  /** Forgets all that is on the GPU. The next upload builds it again from the cache. */
  release(): void {
    this.atlas.release();
    this.marks.release();
    for (const pass of this.passes.values()) pass.dispose();
    this.passes.clear();
    this.cache.changed = true;
  }

  private entryOf(bucket: Bucket | undefined, level: number): number {
    if (!bucket) return 0;
    if (!bucket.voxels) return ALL_ZERO;
    const { mags } = this.layer.source;
    const shift: Vec3 = perAxis((axis) => Math.log2(mags[bucket.level][axis] / mags[level][axis]));
    return pageEntry(this.atlas.placeOf(bucket.serial), shift);
  }
}
