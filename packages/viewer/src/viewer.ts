import type { NamedBox, Skeleton } from "@lamella/annotation";
import type { Vec3, WorldPoint } from "@lamella/geometry";
import {
  createStore,
  layerToWorld,
  type Pane,
  type Pixel,
  paneToWorld,
  paneView,
  placePanes,
  type ReadonlyStore,
  type Scene,
  type SceneLayer,
} from "@lamella/scene";
import { BoxLayer } from "./boxes/box-layer";
import { type BucketAddress, bucketBytes, type LoadBuckets } from "./buckets/bucket";
import { BucketScheduler } from "./buckets/bucket-scheduler";
import type { Slice } from "./buckets/layer-plan";
import { MeshLayer } from "./meshes/mesh-layer";
import { type MeshHit, meshAt } from "./meshes/mesh-picking";
import { meshesIn, type ShownMesh } from "./meshes/shown-mesh";
import { Painter } from "./painter";
import { slicesOf } from "./planes";
import { SkeletonLayer } from "./skeleton/skeleton-layer";
import type { SkeletonView } from "./skeleton/skeleton-mirror";
import { MAX_ATLAS_SLOTS } from "./slices/atlas";
import { segmentColor } from "./slices/segment-color";
import { PLAIN_SEGMENTS, type SegmentView } from "./slices/segment-marks";
import { type LayerStatus, VoxelLayer, type VoxelValue } from "./slices/voxel-layer";

const DEFAULT_MEMORY_BYTES = 1.5 * 2 ** 30;

/** The share of the budget for atlases. The rest holds buckets in main memory, which needs twice as much. */
const GPU_SHARE = 1 / 3;

/** While buckets stream in, frames are this far apart, so that drawing does not hold up loading. */
const LOADING_FRAME_MS = 150;

export interface ViewerOptions {
  readonly scene: ReadonlyStore<Scene>;
  readonly loadBuckets: LoadBuckets;
  /** For the voxels of all layers, in main memory and on the GPU together. */
  readonly memoryBytes?: number;
}

export interface ViewerStatus {
  readonly panes: readonly Pane[];
  /** Of the layers on show. */
  readonly layers: readonly LayerStatus[];
  readonly contextLost: boolean;
}

/** What lies under the pointer on a plane. */
export interface Probe {
  readonly position: WorldPoint;
  /** From the bottom layer to the top. */
  readonly values: readonly (VoxelValue & { readonly layer: SceneLayer })[];
}

type RefreshListener = (layerName: string, addresses: readonly BucketAddress[] | undefined) => void;

/** Shows a scene on one canvas that fills `container`. It draws only when something has changed. */
export class Viewer {
  readonly canvas = document.createElement("canvas");
  readonly status: ReadonlyStore<ViewerStatus>;
  readonly probe: ReadonlyStore<Probe | undefined>;
  /** By layer name. */
  readonly segmentViews: ReadonlyStore<ReadonlyMap<string, SegmentView>>;
  /** How many frames have been drawn. */
  frames = 0;

  private readonly statusStore = createStore<ViewerStatus>({ panes: [], layers: [], contextLost: false });
  private readonly probeStore = createStore<Probe | undefined>(undefined);
  private readonly painter: Painter;
  private readonly scheduler: BucketScheduler;
  private readonly boxes = new BoxLayer();
  private readonly meshes = new MeshLayer();
  private readonly skeleton = new SkeletonLayer(() => this.requestFrame());
  private readonly memoryBytes: number;
  private readonly lifetime = new AbortController();
  private readonly segmentViewStore = createStore<ReadonlyMap<string, SegmentView>>(new Map());
  private readonly refreshListeners = new Set<RefreshListener>();
  private layers: VoxelLayer[] = [];
  private slices: readonly Slice[] = [];
  private size: readonly [number, number] = [0, 0];
  /** The scene that the layers are loading for; undefined when they must think again. */
  private aimedAt: Scene | undefined;
  private pointer: { readonly paneId: string; readonly pixel: Pixel } | undefined;
  private hovered = new Map<string, bigint>();
  private frameRequest: number | undefined;
  private loadingTimer: ReturnType<typeof setTimeout> | undefined;
  /** Each waits for the layer of that name, or for all. */
  private readonly idlers = new Map<() => void, string | undefined>();

  /** Throws if the browser has no WebGL 2. */
  constructor(
    private readonly container: HTMLElement,
    private readonly options: ViewerOptions,
  ) {
    this.status = this.statusStore;
    this.probe = this.probeStore;
    this.segmentViews = this.segmentViewStore;
    this.painter = new Painter(this.canvas);
    this.memoryBytes = options.memoryBytes ?? DEFAULT_MEMORY_BYTES;
    this.scheduler = new BucketScheduler(options.loadBuckets, this.memoryBytes * (1 - GPU_SHARE), () => this.onBatch());
    this.canvas.style.position = "absolute";
    container.prepend(this.canvas);

    const { signal } = this.lifetime;
    const observer = new ResizeObserver(() => this.measure());
    observer.observe(container);
    signal.addEventListener("abort", () => observer.disconnect());
    const unsubscribe = options.scene.subscribe(() => this.requestFrame());
    signal.addEventListener("abort", unsubscribe);
    this.canvas.addEventListener("webglcontextlost", () => this.onContextLost(), { signal });
    this.canvas.addEventListener("webglcontextrestored", () => this.requestFrame(), { signal });
    this.watchPixelRatio();
    this.measure();
  }

  /** The panes as they lie now, in CSS pixels of the container. */
  get panes(): Pane[] {
    return placePanes(this.options.scene.get(), ...this.size);
  }

  /** Tells where the pointer is, if anywhere. `probe` follows it, and the segment under it lights up. */
  setPointer(pointer: { readonly paneId: string; readonly pixel: Pixel } | undefined): void {
    this.pointer = pointer;
    if (this.updateProbe()) this.requestFrame();
  }

  /** The viewer follows the skeleton's changes until it is given another, or none. */
  setSkeleton(skeleton: Skeleton | undefined): void {
    this.skeleton.setSkeleton(skeleton);
  }

  /** Changes the fields that are given. They outlast a change of skeleton. */
  setSkeletonView(changes: Partial<SkeletonView>): void {
    this.skeleton.setView(changes);
  }

  /** The boxes to draw, in the annotation's voxels. */
  setBoxes(boxes: readonly NamedBox[], activeId?: number): void {
    if (this.boxes.set(boxes, activeId)) this.requestFrame();
  }

  /** The id of the node that shows at a pixel of a pane, or close to it. */
  pickNode(pane: Pane, pixel: Pixel): number | undefined {
    const scene = this.options.scene.get();
    return this.skeleton.pick(scene, paneView(scene, pane), pixel);
  }

  setMeshes(meshes: readonly ShownMesh[]): void {
    this.meshes.meshes = meshes;
    this.requestFrame();
  }

  /** The mesh that a 3D pane shows at a pixel. */
  pickMesh(pane: Pane, pixel: Pixel): MeshHit | undefined {
    const scene = this.options.scene.get();
    const shown = meshesIn(this.meshes.meshes, scene, pane, this.segmentViews.get());
    return meshAt(shown, { scene, slices: this.slices }, paneView(scene, pane), pixel);
  }

  /** Forgets a layer's buckets and loads them again. */
  reload(layerName: string): void {
    this.closeLayers((layer) => layer.layer.name === layerName);
    this.reconsider();
  }

  /** Loads some of a layer's buckets again, or all. The old voxels show until the new ones have come. */
  refresh(layerName: string, addresses?: readonly BucketAddress[]): void {
    this.layers.find((open) => open.layer.name === layerName)?.cache.refresh(addresses);
    this.scheduler.update();
    for (const listener of this.refreshListeners) listener(layerName, addresses);
  }

  /** Calls back with each `refresh`, until the returned function is called. */
  onRefresh(listener: RefreshListener): () => void {
    this.refreshListeners.add(listener);
    return () => this.refreshListeners.delete(listener);
  }

  /** Changes the fields that are given. They outlast the layer. */
  setSegmentView(layerName: string, changes: Partial<SegmentView>): void {
    const before = this.segmentView(layerName);
    if (Object.entries(changes).every(([field, value]) => before[field as keyof SegmentView] === value)) return;
    this.segmentViewStore.set(new Map(this.segmentViews.get()).set(layerName, { ...before, ...changes }));
    this.requestFrame();
  }

  segmentView(layerName: string): SegmentView {
    return this.segmentViews.get().get(layerName) ?? PLAIN_SEGMENTS;
  }

  /** The colour in which a layer draws a segment. */
  segmentColor(layerName: string, id: bigint): Vec3 {
    return this.segmentView(layerName).colors.get(id) ?? segmentColor(id);
  }

  /** Resolves once the canvas shows the scene, or one layer, as it is, with each bucket loaded or marked as failed. */
  idle(layerName?: string): Promise<void> {
    this.measure();
    return new Promise((resolve) => {
      this.idlers.set(resolve, layerName);
      this.wakeIdlers();
    });
  }

  dispose(): void {
    this.lifetime.abort();
    if (this.frameRequest !== undefined) cancelAnimationFrame(this.frameRequest);
    clearTimeout(this.loadingTimer);
    this.scheduler.dispose();
    this.closeLayers(() => true);
    this.skeleton.setSkeleton(undefined);
    this.skeleton.release();
    this.boxes.release();
    this.meshes.release();
    this.painter.dispose();
    this.canvas.remove();
    for (const resolve of this.idlers.keys()) resolve();
  }

  private measure(): void {
    const { clientWidth, clientHeight } = this.container;
    if (clientWidth === this.size[0] && clientHeight === this.size[1]) return;
    this.size = [clientWidth, clientHeight];
    this.reconsider();
  }

  /** The ratio changes when the window moves to another screen. */
  private watchPixelRatio(): void {
    const onChange = (): void => {
      this.watchPixelRatio();
      this.reconsider();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", onChange, { once: true, signal: this.lifetime.signal });
  }

  private reconsider(): void {
    this.aimedAt = undefined;
    this.requestFrame();
  }

  private requestFrame(): void {
    if (!this.lifetime.signal.aborted) this.frameRequest ??= requestAnimationFrame(() => this.drawFrame());
  }

  private get waiting(): boolean {
    return this.layers.some((layer) => layer.cache.waiting);
  }

  private onBatch(): void {
    if (!this.layers.some((layer) => layer.cache.changed)) return;
    if (this.waiting) this.loadingTimer ??= setTimeout(() => this.requestFrame(), LOADING_FRAME_MS);
    else this.requestFrame();
  }

  private onContextLost(): void {
    for (const holder of [...this.layers, this.boxes, this.meshes, this.skeleton, this.painter]) holder.release();
    this.publishStatus();
  }

  private closeLayers(closes: (layer: VoxelLayer) => boolean): void {
    for (const layer of this.layers.filter(closes)) {
      layer.release();
      this.scheduler.close(layer.cache);
    }
    this.layers = this.layers.filter((layer) => !closes(layer));
  }

  private aim(scene: Scene, panes: readonly Pane[]): void {
    this.aimedAt = scene;
    this.closeLayers((open) => !scene.layers.some((layer) => open.suits(layer)));
    this.layers = scene.layers.map((layer) => {
      const open = this.layers.find((candidate) => candidate.suits(layer));
      return open ?? new VoxelLayer(layer, this.scheduler.open(layer.source), this.painter.sliceMaterials);
    });
    this.slices = slicesOf(scene, panes, this.size, this.slices);
    const bytes = scene.layers.reduce((sum, layer) => sum + (layer.visible ? bucketBytes(layer.source) : 0), 0);
    // A plane through the corner of a bucket needs a few, however small it is.
    const limit = Math.max(
      8 * this.slices.length,
      Math.min(MAX_ATLAS_SLOTS, Math.floor((this.memoryBytes * GPU_SHARE) / bytes)),
    );
    for (const layer of this.layers) layer.aim(scene, this.slices, devicePixelRatio, limit);
    this.scheduler.update();
  }

  private drawFrame(): void {
    clearTimeout(this.loadingTimer);
    this.loadingTimer = undefined;
    this.frameRequest = undefined;
    const scene = this.options.scene.get();
    const panes = this.panes.filter((pane) => pane.width > 0 && pane.height > 0);
    if (scene !== this.aimedAt) this.aim(scene, panes);
    this.updateProbe();
    if (!this.painter.contextLost && panes.length > 0) {
      const { size, slices, layers, boxes, skeleton, hovered } = this;
      for (const open of layers) open.segmentView = this.segmentView(open.layer.name);
      this.painter.upload(layers);
      this.painter.paint({
        scene,
        size,
        pixelRatio: devicePixelRatio,
        panes,
        slices,
        layers,
        boxes,
        skeleton,
        meshes: this.meshes,
        segmentViews: this.segmentViews.get(),
        hovered,
      });
      this.frames++;
    }
    this.publishStatus();
    this.wakeIdlers();
  }

  /** Returns whether another segment is under the pointer now. */
  private updateProbe(): boolean {
    const { aimedAt: scene, pointer, hovered: before } = this;
    const pane = this.panes.find(({ id, type }) => id === pointer?.paneId && type !== "3d");
    const position = scene && pane && pointer && paneToWorld(paneView(scene, pane), pointer.pixel);
    const values = this.layers.flatMap((open) => {
      const value = scene && position && open.valueAt(layerToWorld(scene, open.layer.name).invert(position));
      return value ? [{ ...value, layer: open.layer }] : [];
    });
    const segments = values.filter(({ layer, channels }) => layer.shader.type === "segments" && Number(channels[0]));
    this.hovered = new Map(segments.map(({ layer, channels }) => [layer.name, BigInt(channels[0])]));
    this.probeStore.set(position && { position, values });
    return this.hovered.size !== before.size || [...before].some(([name, id]) => this.hovered.get(name) !== id);
  }

  private publishStatus(): void {
    const layers = this.layers.flatMap((layer) => layer.status() ?? []);
    const status = { panes: this.panes, layers, contextLost: this.painter.contextLost };
    if (JSON.stringify(status) !== JSON.stringify(this.statusStore.get())) this.statusStore.set(status);
  }

  private wakeIdlers(): void {
    if (this.frameRequest !== undefined || this.painter.contextLost) return;
    for (const [resolve, name] of this.idlers) {
      if (this.layers.some(({ layer, cache }) => (name ?? layer.name) === layer.name && cache.waiting)) continue;
      this.idlers.delete(resolve);
      resolve();
    }
  }
}
