import { equal, floor, type Mag, type Vec3 } from "@lamella/geometry";
import { type LayerSource, layerToWorld, stretchOf } from "@lamella/scene";
import type { BucketAddress, MeshPiece, ShownMesh } from "@lamella/viewer";
import type { WorkspaceHandle } from "../viewer";
import { AdHocMesh } from "./ad-hoc-mesh";
import { chooseMesh, repainted, unpainted } from "./choice";
import { detailIn } from "./octree";
import { PrecomputedMesh } from "./precomputed-mesh";
import type { SegmentContext, ShowPieces } from "./segment-voxels";
import type { RunJob } from "./worker/client";

/** What the user has asked for. It is part of their saved view. */
export interface MeshWish {
  /** The scene layer's name. */
  readonly layer: string;
  readonly id: bigint;
  /** One of the segment's voxels in that layer. It is needed only where there is no segment index. */
  readonly seed?: Vec3;
  /** Asks for an ad hoc mesh at this mag. */
  readonly mag?: Mag;
  readonly visible: boolean;
  readonly translucent: boolean;
}

export interface MeshState extends MeshWish {
  readonly status: "loading" | "ready" | "failed";
  readonly error?: string;
  /** The mag of an ad hoc mesh. Undefined until it is known. */
  readonly origin?: "precomputed" | Mag;
  /** Of those on show. */
  readonly triangles: number;
}

export interface MeshHost {
  readonly workspace: WorkspaceHandle;
  readonly run: RunJob;
  /** Runs a task when few enough others are running. */
  inTurn(task: () => Promise<void>): Promise<void>;
  changed(): void;
}

const NOT_FOUND =
  "The segment was not found here, and the layer has no segment index. Right-click the segment, or precompute the layer's meshes";

/** Keeps one segment's mesh up to date with its voxels and with the view. */
export class LoadedMesh {
  state: MeshState;
  shown: ShownMesh;
  /** Undefined while its layer is not in the scene. */
  source: LayerSource | undefined;
  /** Defined while there is work to do. */
  working: Promise<void> | undefined;

  #attempt = new AbortController();
  #mesh: AdHocMesh | PrecomputedMesh | undefined;
  #changed: BucketAddress[] = [];
  #isOutdated = false;

  constructor(
    private readonly host: MeshHost,
    wish: MeshWish,
  ) {
    this.state = { ...wish, status: "loading", triangles: 0 };
    this.shown = { layer: wish.layer, id: wish.id, translucent: wish.translucent, pieces: [] };
  }

  change(changes: Partial<MeshState>, pieces = this.shown.pieces): void {
    const triangles = pieces.reduce((sum, { indices }) => sum + indices.length / 3, 0);
    this.state = { ...this.state, ...changes, triangles };
    this.shown = { ...this.shown, pieces, translucent: this.state.translucent };
    this.host.changed();
  }

  /** Begins anew. The old pieces show until there are new ones. */
  restart(source: LayerSource | undefined): void {
    this.#attempt.abort();
    this.#attempt = new AbortController();
    this.change({ status: "loading", error: undefined }, source === this.source ? undefined : []);
    [this.source, this.#mesh, this.#changed] = [source, undefined, []];
    this.#wake();
  }

  refresh(addresses: readonly BucketAddress[]): void {
    this.#changed = this.#changed.concat(addresses);
    this.#wake();
  }

  followView(): void {
    if (this.#mesh instanceof PrecomputedMesh) this.#wake();
  }

  /** All of it at its best, once it is up to date. */
  async whole(): Promise<readonly MeshPiece[]> {
    while (this.working) await this.working;
    if (this.state.error) throw new Error(this.state.error);
    return this.#mesh instanceof PrecomputedMesh ? this.#mesh.finest() : this.shown.pieces;
  }

  #wake(): void {
    this.#isOutdated = true;
    this.working ??= this.#work();
  }

  async #work(): Promise<void> {
    do await this.host.inTurn(() => this.#step());
    while (this.#isOutdated);
    this.working = undefined;
  }

  async #step(): Promise<void> {
    const { workspace, run } = this.host;
    const { source, state } = this;
    const { signal } = this.#attempt;
    this.#isOutdated = false;
    if (!source) return;
    const { loadBuckets, access } = workspace;
    try {
      await this.#update({
        source,
        id: state.id,
        stretch: stretchOf(workspace.scene.get()),
        loadBuckets,
        access,
        run,
        signal,
      });
      if (!signal.aborted && this.state.status !== "ready") this.change({ status: "ready", error: undefined });
    } catch (error) {
      if (signal.aborted) return;
      // The next change of paint tries again from the start.
      this.#mesh = undefined;
      this.change({ status: "failed", error: error instanceof Error ? error.message : String(error) });
    }
  }

  async #update(context: SegmentContext): Promise<void> {
    const { workspace } = this.host;
    const { source, id, signal } = context;
    const changed = this.#changed.splice(0);
    const show: ShowPieces = (pieces) => void (signal.aborted || this.change({}, pieces));
    let mesh = this.#mesh;
    if (mesh instanceof AdHocMesh) return mesh.update(changed, show);
    const finest = changed.filter(({ mag }) => equal(mag, source.mags[0])).map(({ position }) => position);
    if (mesh && finest.length > 0 && (await repainted(context, mesh.context.source, finest)).length > 0)
      mesh = undefined;

    if (!mesh) {
      const { layer, mag, seed } = this.state;
      const scene = workspace.scene.get();
      const paint = workspace.extension.get().paintOf?.(source, id, workspace) ?? unpainted(source);
      const start = seed ?? floor(layerToWorld(scene, layer).invert(scene.camera.position));
      const { precomputed, adHoc, isComplete } = await chooseMesh(context, paint, { mag, seed: start });
      for (const candidate of adHoc) {
        this.#adopt(candidate, signal);
        await candidate.update([], show);
        // The place is kept, since the camera will be elsewhere when the view is opened again.
        if (candidate.pieces.length > 0) return this.change(isComplete ? {} : { seed: start });
      }
      if (!isComplete) throw new Error(NOT_FOUND);
      if (!precomputed) return show([]);
      this.#adopt(precomputed, signal);
      mesh = precomputed;
    }
    signal.throwIfAborted();
    await mesh.update(detailIn(workspace.scene.get(), workspace.viewer.panes, this.state.layer, mesh.manifest), show);
  }

  #adopt(mesh: AdHocMesh | PrecomputedMesh, signal: AbortSignal): void {
    signal.throwIfAborted();
    this.#mesh = mesh;
    this.change({ status: "loading", origin: mesh instanceof AdHocMesh ? mesh.mag : "precomputed" });
  }
}
