import type { DatasetInfo } from "@lamella/contracts";
import { sameSteps, type TransformStep, transformOf } from "@lamella/geometry";
import { createStore, type SceneCommand, throughAndBack } from "@lamella/scene";
import { api } from "../api/client";
import type { WorkspaceHandle } from "../viewer";

export type Steps = readonly TransformStep[];
export type ByLayer = ReadonlyMap<string, Steps>;

/** Undefined unless all layers have the same. */
export const stepsOfAll = ([first, ...rest]: readonly Steps[]): Steps | undefined =>
  rest.every((steps) => sameSteps(steps, first)) ? first : undefined;

/** The transforms of a dataset's layers: those in its files, and those being tried in the view. */
export class TransformEditor {
  readonly saved;
  readonly shown;
  /** The layers whose files hold a transform that cannot be used. They show with none. */
  readonly #faulty: Set<string>;
  /** The layer being placed. */
  readonly layer;

  constructor(readonly dataset: DatasetInfo) {
    this.saved = createStore<ByLayer>(new Map(dataset.layers.map(({ name, transform = [] }) => [name, transform])));
    this.shown = createStore(this.saved.get());
    this.#faulty = new Set(dataset.layers.flatMap(({ name, transformFault }) => (transformFault ? [name] : [])));
    this.layer = createStore(dataset.layers.at(-1)?.name ?? "");
  }

  stepsOf(name: string): Steps {
    return this.shown.get().get(name) ?? [];
  }

  /** Whether its unusable transform would stay in the file. */
  keepsFault(name: string): boolean {
    return this.#faulty.has(name) && this.saved.get().get(name) === this.stepsOf(name);
  }

  get changed(): string[] {
    return [...this.saved.get()].flatMap(([name, steps]) =>
      (this.#faulty.has(name) ? this.keepsFault(name) : sameSteps(steps, this.stepsOf(name))) ? [] : [name],
    );
  }

  /** Returns why, if one of them is no transform. Nothing changes then. */
  preview({ scene }: WorkspaceHandle, changes: ByLayer): string | undefined {
    const commands: SceneCommand[] = [{ type: "showUntransformed", name: null }];
    for (const [name, transform] of changes) {
      try {
        transformOf(transform);
      } catch (error) {
        return `The layer “${name}” cannot take that. ${(error as Error).message}.`;
      }
      // A layer of several channels shows as several.
      const parts = scene.get().layers.filter((layer) => layer.name.split("/")[0] === name);
      commands.push(...parts.map((layer) => ({ type: "setLayer", name: layer.name, transform }) as const));
    }
    // When all layers turn together, the camera goes with them.
    const [before, after] = [this.shown.get(), new Map([...this.shown.get(), ...changes])];
    const [from, to] = [before, after].map((byLayer) => stepsOfAll([...byLayer.values()]));
    if (changes.size === before.size && from && to) {
      const shownBefore = throughAndBack(from, scene.get().untransformed?.transform);
      const position = throughAndBack(to).apply(shownBefore.invert(scene.get().camera.position));
      commands.push({ type: "setCamera", position }, { type: "fitOverview" });
    }
    scene.run(...commands);
    this.shown.set(after);
    return undefined;
  }

  async save(): Promise<void> {
    const shown = this.shown.get();
    const layers = this.changed.map((name) => ({ name, transform: this.stepsOf(name) }));
    await api.transforms.save.mutate({ datasetId: this.dataset.id, layers });
    for (const { name } of layers) this.#faulty.delete(name);
    this.saved.set(shown);
  }
}
