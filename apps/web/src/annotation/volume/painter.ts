import {
  ActionError,
  type Ink,
  listingActions,
  nestedMags,
  newVolumeLayer,
  type PaintTarget,
  paintingActions,
  readId,
  refuse,
  requireFittingId,
  type VolumeLayer,
  type VolumeLayerOptions,
  type VoxelSet,
  type Watch,
} from "@lamella/annotation";
import type { DatasetInfo } from "@lamella/contracts";
import { boxContains, boxInMag, floor, type LayerPoint, multiply, type Vec3 } from "@lamella/geometry";
import { createStore, layerNamed, type Pane, paneView } from "@lamella/scene";
import { notice, type PointerInput, type WorkspaceHandle } from "../../viewer";
import type { Draft } from "./drafts";
import { type Easel, easelFor, magForZoom, magObstacle } from "./easel";
import { fallbackOf, sceneNameOf } from "./scene-layers";
import { placeOf, type VolumeState } from "./volume-state";

/** How a tool is used. */
export interface Manner {
  readonly erases?: boolean;
  /** With the other overwrite mode than the chosen one. */
  readonly flipped?: boolean;
}

/** A use of a tool, with all that was chosen when it began. */
export interface Use {
  readonly workspace: WorkspaceHandle;
  readonly easel: Easel;
  readonly at: PaintTarget["at"];
  /** How it will look. While a new layer's first id is on its way, `id` is a guess. */
  readonly ink: Ink;
  readonly isGuess: boolean;
}

/** Work that takes a while. `done` and `total` count buckets. */
export interface Work {
  readonly title: string;
  readonly done: number;
  readonly total?: number;
  cancel(): void;
}

export interface TouchedSlice {
  readonly layerId: string;
  readonly id: bigint;
  readonly center: LayerPoint;
  readonly normal: Vec3;
}

const REMEMBERED_SLICES = 200;

/** Long work lets the page draw, and take a click on Cancel, this often. */
const BREATH_MS = 50;

/** Gives what `attempt` returns or, if it refuses, tells the user why. */
export function unlessRefused<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof ActionError)) throw error;
    notice(error.message);
    return undefined;
  }
}

/** What all painting tools share: where they paint, with what, and how their voxels become one step of the history. */
export class Painter {
  readonly work = createStore<Work | undefined>(undefined);
  /** Where segments were painted or picked, oldest first. Interpolation starts from these. */
  readonly touched: TouchedSlice[] = [];
  readonly #coming = new Map<string, Promise<bigint>>();

  constructor(
    readonly state: VolumeState,
    private readonly dataset: DatasetInfo,
  ) {}

  addLayer(options: VolumeLayerOptions): void {
    const { dataset } = this;
    const { session } = this.state;
    if (session.editingObstacle) refuse(session.editingObstacle);
    if (dataset.layers.length === 0) refuse("This dataset has no voxels to paint over");
    const layer = newVolumeLayer(session.annotation, dataset.layers, options);
    session.sync.edit([{ type: "addVolumeLayer", layer }]);
    this.state.selectLayer(layer.id);
  }

  /** The active layer. An annotation that has none gets one, over the topmost segmentation on show. */
  ensureLayer(workspace: WorkspaceHandle): VolumeLayer {
    if (!this.state.layer) {
      const isSegmentation = (name: string): boolean =>
        this.dataset.layers.some((own) => own.name === name && own.category === "segmentation");
      const beneath = workspace.scene.get().layers.findLast(({ name, visible }) => visible && isSegmentation(name));
      this.addLayer({ fallbackLayer: beneath?.name });
    }
    return this.state.layer ?? refuse("There is no volume layer");
  }

  /** Whether nobody knows which ids the layer's fallback layer has, so that a new one may be among them. */
  risksTakenIds({ fallbackLayer, largestSegmentId }: VolumeLayer): boolean {
    const fallback = this.dataset.layers.find(({ name }) => name === fallbackLayer);
    return fallback !== undefined && fallback.largestSegmentId === undefined && largestSegmentId === "0";
  }

  async newSegment(layerId: string): Promise<void> {
    this.state.selectSegment(layerId, await this.#freeId(layerId));
  }

  /** The layer's active segment, or else a new one. Those who ask meanwhile get the same. */
  async ensureSegment(layerId: string): Promise<bigint> {
    const active = this.state.segmentIn(layerId);
    if (active) return active;
    const coming = this.#coming.get(layerId) ?? this.#freeId(layerId).finally(() => this.#coming.delete(layerId));
    this.#coming.set(layerId, coming);
    const id = await coming;
    if (!this.state.segmentIn(layerId)) this.state.selectSegment(layerId, id);
    return this.state.segmentIn(layerId) ?? id;
  }

  /** Refuses, with the reason, where the tool could paint nothing. */
  begin(workspace: WorkspaceHandle, pane: Pane, { erases = false, flipped = false }: Manner = {}): Use {
    const { state } = this;
    if (state.session.editingObstacle) refuse(state.session.editingObstacle);
    const layer = this.ensureLayer(workspace);
    const scene = workspace.scene.get();
    const { name, visible, source } = layerNamed(scene, sceneNameOf(layer.id));
    if (!visible) refuse(`“${layer.name}” is hidden. Show it, or choose another layer to paint in`);
    const view = paneView(scene, pane);
    const fallback = fallbackOf(layer, workspace.datasetLayers);
    const allMags = nestedMags((fallback ? [fallback] : workspace.datasetLayers).flatMap((own) => own.source.mags));
    const obstacle = allMags.length > 0 && magObstacle(layer, magForZoom(scene, view, name, allMags, devicePixelRatio));
    if (obstacle) refuse(obstacle);

    const onlyEmpty = state.settings.get().onlyEmpty !== flipped;
    const id = state.segment ?? BigInt(layer.largestSegmentId) + 1n;
    if (erases && onlyEmpty && !state.segment) refuse("Only the active segment is erased, and none is active");
    if (state.segment && (!erases || onlyEmpty)) requireFittingId(layer, id);
    if (!erases && state.hiddenSegments(layer.id).has(id)) state.setShown(layer.id, [id], true);
    const ink = erases
      ? { id: 0n, onlyOver: onlyEmpty ? id : undefined }
      : { id, onlyOver: onlyEmpty ? 0n : undefined };
    const easel = easelFor(scene, view, layer, devicePixelRatio);
    return { workspace, easel, at: placeOf(source), ink, isGuess: !erases && !state.segment };
  }

  /**
   * Makes one step of the voxels that `cover` finds, once all earlier steps are made. It may narrow the ink's `onlyOver`.
   * The draft stays until the voxels show.
   */
  async commit(
    title: string,
    use: Use,
    cover: (target: PaintTarget, ink: Ink, watch: Watch) => Promise<{ voxels: VoxelSet; onlyOver?: bigint }>,
    draft?: Draft,
  ): Promise<void> {
    const { session } = this.state;
    const { layerId, center, normal } = use.easel;
    let { ink } = use;
    const isDone = await session.editVoxels(() =>
      this.watched(title, async (watch) => {
        if (use.isGuess) ink = { ...ink, id: await this.ensureSegment(layerId) };
        const target = this.targetOf(use, watch.signal);
        const { voxels, onlyOver = ink.onlyOver } = await cover(target, ink, watch);
        if (voxels.buckets.length === 0) refuse(`That is outside “${target.layer.name}”`);
        const actions = await paintingActions(target, voxels, { ...ink, onlyOver }, watch);
        if (actions.length > 0) return actions;
        return refuse(
          ink.id === 0n
            ? `Only the active segment is erased, and ${onlyOver} is not there. Ctrl switches the overwrite mode`
            : "Only empty voxels are painted, and there are none there",
        );
      }),
    );
    if (isDone && ink.id !== 0n) this.#touch({ layerId, id: ink.id, center, normal });
    if (isDone) await draft?.handOver();
    else draft?.show();
  }

  /** Runs work that shows its progress and can be cancelled. */
  async watched<Result>(title: string, run: (watch: Watch) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    const cancel = (): void => controller.abort(new ActionError(`${title} was cancelled. Nothing has changed`));
    let breathedAt = performance.now();
    const onProgress = async (done: number, total?: number): Promise<void> => {
      if (performance.now() - breathedAt < BREATH_MS) return;
      this.work.set({ title, done, total, cancel });
      await new Promise((resolve) => setTimeout(resolve));
      breathedAt = performance.now();
    };
    this.work.set({ title, done: 0, cancel });
    try {
      const result = await run({ signal: controller.signal, onProgress });
      controller.signal.throwIfAborted();
      return result;
    } catch (error) {
      throw controller.signal.reason ?? error;
    } finally {
      this.work.set(undefined);
    }
  }

  targetOf(
    { workspace, easel: { layerId }, at }: Pick<Use, "workspace" | "easel" | "at">,
    signal?: AbortSignal,
  ): PaintTarget {
    const layer = this.state.session.annotation.volumes.layer(layerId);
    return { layer, at, reader: this.state.reader(workspace, layerId, { at, signal }) };
  }

  /** Makes the segment under the pointer the active one: the active layer's, or else the topmost. */
  pick({ workspace, pane, world }: PointerInput): Promise<void> {
    const { state } = this;
    const { session } = state;
    return session.run("Cannot pick the segment", async () => {
      if (!session.editingObstacle) this.ensureLayer(workspace);
      const scene = workspace.scene.get();
      const others = session.annotation.volumes.list().filter((layer) => layer !== state.layer);
      for (const layer of [...(state.layer ? [state.layer] : []), ...others.reverse()]) {
        const { visible, source } = layerNamed(scene, sceneNameOf(layer.id));
        if (!visible) continue;
        const easel = easelFor(scene, paneView(scene, pane), layer, devicePixelRatio);
        const [{ mag }, voxel] = [easel.sheet, floor(easel.voxelAt(world))];
        if (!boxContains(boxInMag(layer.box, mag), voxel)) continue;
        const target = this.targetOf({ workspace, easel, at: placeOf(source) });
        const id = await readId(target.reader, mag, voxel);
        if (id === 0n || state.hiddenSegments(layer.id).has(id)) continue;
        if (id < 0n) refuse(`The id there is ${id}, and only ids above 0 can be painted`);
        state.selectSegment(layer.id, id);
        this.#touch({ layerId: layer.id, id, center: easel.center, normal: easel.normal });
        const listing = listingActions(target, id, () => multiply(voxel, mag));
        if (listing.length > 0 && !session.editingObstacle) session.edit(() => listing);
        return;
      }
      refuse(state.layer ? "No segment is there" : "This annotation has no volume layer");
    });
  }

  async #freeId(layerId: string): Promise<bigint> {
    const { sync } = this.state.session;
    await sync.reserveSegmentIds(layerId);
    const [id, layer] = [sync.nextSegmentId(layerId), sync.annotation.volumes.layer(layerId)];
    if (this.risksTakenIds(layer))
      notice(`The id ${id} may be taken. Give the largest id of “${layer.name}” under Layers`);
    return id;
  }

  #touch(slice: TouchedSlice): void {
    if (this.touched.push(slice) > REMEMBERED_SLICES) this.touched.shift();
  }
}
