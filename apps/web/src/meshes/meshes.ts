import { equal, isFloatDtype, MESH_FORMATS, type MeshFormat, magName } from "@lamella/geometry";
import { createStore, labelOf, layerNamed, type ReadonlyStore, type SceneLayer } from "@lamella/scene";
import pLimit from "p-limit";
import { saveFile } from "../shell/save-file";
import type { WorkspaceHandle } from "../viewer";
import { keepSaved } from "../viewer/state/saved-view";
import { LoadedMesh, type MeshHost, type MeshState, type MeshWish } from "./loaded-mesh";
import { meshesToSave, savedMeshes } from "./saved-meshes";
import { meshWorker } from "./worker/client";

const MAX_MESHES = 2000;
const LOADING_AT_ONCE = 6;
/** While meshes load, the picture and the list follow this seldom, so that drawing does not hold up loading. */
const LOADING_PAUSE_MS = 200;

export type MeshOptions = Partial<Omit<MeshWish, "layer" | "id">>;

const keyOf = (layer: string, id: bigint): string => `${id} ${layer}`;

export const hasSegments = ({ shader, source }: SceneLayer): boolean =>
  shader.type === "segments" && !isFloatDtype(source.dtype);

/** The meshes that the user has loaded, each by its scene layer's name and its segment's id. */
export class Meshes {
  /** In the order in which they were loaded. Those of a layer that has left the scene return with it. */
  readonly list: ReadonlyStore<readonly MeshState[]>;

  readonly #list = createStore<readonly MeshState[]>([]);
  readonly #saved = createStore("[]");
  readonly #loaded = new Map<string, LoadedMesh>();
  readonly #host: MeshHost;
  #publishing: Promise<void> | undefined;
  #pausedUntil = 0;
  /** What decided the levels of detail when they were last chosen. */
  #view: readonly unknown[] = [];

  constructor(
    private readonly workspace: WorkspaceHandle,
    private readonly lifetime: AbortSignal,
  ) {
    this.list = this.#list;
    const inTurn = pLimit(LOADING_AT_ONCE);
    this.#host = { workspace, inTurn, run: meshWorker(lifetime), changed: () => this.#publishSoon() };
    const { scene, viewer } = workspace;
    const stops = [
      scene.subscribe(() => this.#followScene()),
      viewer.status.subscribe(() => this.#followScene()),
      viewer.onRefresh((layer, addresses) => {
        for (const mesh of this.#loaded.values()) {
          if (mesh.state.layer !== layer) continue;
          if (addresses) mesh.refresh(addresses);
          else mesh.restart(mesh.source);
        }
      }),
      () => this.removeAll(),
    ];
    for (const stop of stops) lifetime.addEventListener("abort", stop);
  }

  /** Loads what was saved under the user's `key`, and from now on saves it there. */
  restore(key: string, saved: unknown): void {
    for (const { layer, id, ...options } of savedMeshes(saved)) {
      if (!this.obstacle(layer, id, options)) this.load(layer, id, options);
    }
    this.#publish();
    keepSaved(key, this.#saved, JSON.parse, this.lifetime);
  }

  /** The same object until something about the mesh changes. */
  get(layer: string, id: bigint): MeshState | undefined {
    return this.#loaded.get(keyOf(layer, id))?.state;
  }

  /** What `list` is about to hold. */
  get states(): MeshState[] {
    return [...this.#loaded.values()].flatMap(({ source, state }) => (source ? [state] : []));
  }

  /** Why `load` would refuse. */
  obstacle(name: string, id: bigint, { mag }: MeshOptions = {}): string | undefined {
    const layer = this.#layer(name);
    if (!layer) return `There is no layer "${name}"`;
    if (!hasSegments(layer)) return `The layer "${labelOf(layer)}" has no segments`;
    if (id === 0n) return "0 is the background, which has no mesh";
    const [bits, isSigned] = [Number(layer.source.dtype.replace(/\D+/, "")), layer.source.dtype.startsWith("int")];
    if (id !== (isSigned ? BigInt.asIntN(bits, id) : BigInt.asUintN(bits, id))) {
      return `The layer "${labelOf(layer)}" holds ${layer.source.dtype}, so it has no segment ${id}`;
    }
    if (mag && !layer.source.mags.some((own) => equal(own, mag))) {
      return `The layer "${labelOf(layer)}" has no mag ${magName(mag)}`;
    }
    const isFull = this.#loaded.size >= MAX_MESHES && !this.get(name, id);
    return isFull ? `At most ${MAX_MESHES} meshes can be loaded. Remove some first` : undefined;
  }

  /** Starts to load a mesh. One that is loaded already takes the options, and is shown unless they say otherwise. */
  load(layer: string, id: bigint, options: MeshOptions = {}): void {
    const obstacle = this.obstacle(layer, id, options);
    if (obstacle) throw new Error(obstacle);
    const known = this.#loaded.get(keyOf(layer, id));
    const mesh = known ?? new LoadedMesh(this.#host, { layer, id, visible: true, translucent: false });
    const before = mesh.state;
    this.#loaded.set(keyOf(layer, id), mesh);
    mesh.change({ ...options, visible: options.visible ?? true, seed: options.seed ?? before.seed });
    const isOutdated = !known || before.status === "failed" || `${before.mag}` !== `${mesh.state.mag}`;
    if (isOutdated) mesh.restart(this.#layer(layer)?.source);
  }

  setLook(layer: string, id: bigint, look: Pick<MeshOptions, "visible" | "translucent">): void {
    this.#loaded.get(keyOf(layer, id))?.change(look);
  }

  /** Without an id, all of the layer's. */
  reload(layer: string, id?: bigint): void {
    for (const mesh of this.#loaded.values()) {
      if (mesh.state.layer === layer && mesh.state.id === (id ?? mesh.state.id)) mesh.restart(mesh.source);
    }
  }

  /** Also cancels its loading. */
  remove(layer: string, id: bigint): void {
    this.#loaded.get(keyOf(layer, id))?.restart(undefined);
    this.#loaded.delete(keyOf(layer, id));
  }

  removeAll(): void {
    for (const { state } of this.#loaded.values()) this.remove(state.layer, state.id);
  }

  /** Saves a file in the dataset's unit or, for several ids, a ZIP of such files. It loads those that are not loaded. */
  async download(layer: string, ids: readonly bigint[], format: MeshFormat): Promise<void> {
    if (!MESH_FORMATS.includes(format)) throw new Error(`"${format}" is no format: use ${MESH_FORMATS.join(", ")}`);
    const { dataset, scene } = this.workspace;
    const stem = `${dataset.name}_${labelOf(layerNamed(scene.get(), layer))}`.replace(/[\\/:*?"<>|]/g, "_");
    for (const id of ids) if (!this.get(layer, id)) this.load(layer, id);
    const files: [string, Blob][] = [];
    for (const id of ids) {
      const pieces = (await this.#loaded.get(keyOf(layer, id))?.whole()) ?? [];
      if (pieces.length === 0) throw new Error(`Segment ${id} has no surface to save`);
      const file = await this.#host.run("fileOf", pieces, format, dataset.voxelSize, dataset.unit);
      files.push([`${stem}_${id}.${format}`, file]);
    }
    const [download, content] = files.length === 1 ? files[0] : [`${stem}.zip`, await this.#host.run("zipOf", files)];
    saveFile(download, [content], "application/octet-stream");
  }

  /** Whether a mesh is still to be loaded or brought up to date. */
  get isBusy(): boolean {
    return this.#publishing !== undefined || [...this.#loaded.values()].some(({ working }) => working);
  }

  async idle(): Promise<void> {
    while (this.isBusy)
      await Promise.all([this.#publishing, ...[...this.#loaded.values()].map(({ working }) => working)]);
  }

  #layer(name: string): SceneLayer | undefined {
    return this.workspace.scene.get().layers.find((layer) => layer.name === name);
  }

  #followScene(): void {
    const { overview, layers } = this.workspace.scene.get();
    const view = [overview, layers, JSON.stringify(this.workspace.viewer.panes)];
    if (view.every((part, index) => part === this.#view[index])) return;
    this.#view = view;
    for (const mesh of this.#loaded.values()) {
      const source = this.#layer(mesh.state.layer)?.source;
      if (!source) this.#handOver(mesh);
      if (source === mesh.source) mesh.followView();
      else mesh.restart(source);
    }
  }

  /** A volume layer that takes its fallback layer's place takes its meshes too. */
  #handOver({ source, state: { id, seed, mag, visible, translucent } }: LoadedMesh): void {
    const { scene, extension } = this.workspace;
    const covers = (layer: SceneLayer): boolean =>
      extension.get().paintOf?.(layer.source, id, this.workspace)?.beneath?.url === source?.url;
    const heir = source && scene.get().layers.find(covers);
    if (heir && !this.obstacle(heir.name, id, { mag })) this.load(heir.name, id, { seed, mag, visible, translucent });
  }

  #publishSoon(): void {
    const pause = this.#pausedUntil - performance.now();
    this.#publishing ??= new Promise<void>((resolve) => (pause > 0 ? setTimeout(resolve, pause) : resolve())).then(() =>
      this.#publish(),
    );
  }

  #publish(): void {
    this.#publishing = undefined;
    if (this.lifetime.aborted) return;
    const all = [...this.#loaded.values()];
    const present = all.filter(({ source }) => source);
    if (present.some(({ state }) => state.status === "loading"))
      this.#pausedUntil = performance.now() + LOADING_PAUSE_MS;
    this.workspace.viewer.setMeshes(present.flatMap(({ state, shown }) => (state.visible ? [shown] : [])));
    this.#list.set(this.states);
    this.#saved.set(JSON.stringify(meshesToSave(all.map(({ state }) => state))));
  }
}
