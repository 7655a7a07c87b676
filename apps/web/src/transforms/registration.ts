import {
  fitLandmarks,
  layerPoint,
  multiply,
  nanometersPer,
  norm,
  REGISTRATION_MODELS,
  sameSteps,
  subtract,
  type TransformStep,
  type Vec3,
  type WorldPoint,
} from "@lamella/geometry";
import { createStore, throughAndBack, vec3Schema } from "@lamella/scene";
import { z } from "zod";
import { api } from "../api/client";
import { keepSaved, type WorkspaceHandle } from "../viewer";
import type { Steps, TransformEditor } from "./transform-editor";

/** Each point is in its own layer's voxels, so it stays on its tissue under any preview. */
const pairSchema = z.object({ source: vec3Schema, target: vec3Schema.optional() });
const draftSchema = z.object({ onto: z.string(), model: z.enum(REGISTRATION_MODELS), pairs: z.array(pairSchema) });

export type Pair = z.infer<typeof pairSchema>;
export type Draft = z.infer<typeof draftSchema>;

/** The layer's new transform, and how far each whole pair stays apart in nanometres. */
export interface Fitted {
  readonly steps: Steps;
  readonly residuals: readonly number[];
  readonly folds: boolean;
}

const retargeted = (pairs: readonly Pair[], from: Steps, to: Steps): Pair[] =>
  pairs.map(({ source, target }) => ({ source, target: target && throughAndBack(from, to).apply(layerPoint(target)) }));

/** The landmark pairs that lay one layer onto another. They are kept with the user's view of the dataset. */
export class Registration {
  /** By the layer that moves. */
  readonly drafts = createStore<Readonly<Record<string, Draft>>>({});

  constructor(readonly editor: TransformEditor) {}

  async connect({ viewKey }: WorkspaceHandle, lifetime: AbortSignal): Promise<void> {
    const key = `${viewKey}/landmarks`;
    const kept = z.record(z.string(), draftSchema).safeParse(await api.views.get.query({ key })).data;
    if (lifetime.aborted) return;
    this.drafts.set({ ...kept, ...this.drafts.get() });
    keepSaved(key, this.drafts, (drafts) => drafts, lifetime);
  }

  /** That of the layer being placed. It starts from the landmarks of that layer's spline, if it begins with one. */
  get draft(): Draft {
    const { dataset, layer, saved } = this.editor;
    const others = dataset.layers.map(({ name }) => name).filter((name) => name !== layer.get());
    const own = new Map(Object.entries(this.drafts.get())).get(layer.get());
    if (own && others.includes(own.onto)) return own;
    const [first, ...later] = saved.get().get(layer.get()) ?? [];
    if (first?.type !== "thinPlateSpline") return { onto: others[0], model: "affine", pairs: [] };
    const onto = others.find((name) => sameSteps(saved.get().get(name) ?? [], later)) ?? others[0];
    const pairs = first.source.map((source, at) => ({ source, target: first.target[at] }));
    return { onto, model: "spline", pairs: retargeted(pairs, later, saved.get().get(onto) ?? []) };
  }

  /** The targets stay on their tissue. */
  changeOnto(onto: string): void {
    const { editor, draft } = this;
    this.change({ onto, pairs: retargeted(draft.pairs, editor.stepsOf(draft.onto), editor.stepsOf(onto)) });
  }

  change(changes: Partial<Draft>): void {
    this.drafts.set({ ...this.drafts.get(), [this.editor.layer.get()]: { ...this.draft, ...changes } });
  }

  /** Which end of a pair the next click marks. */
  get nextSide(): keyof Pair {
    return this.draft.pairs.some(({ target }) => !target) ? "target" : "source";
  }

  layerOf(side: keyof Pair): string {
    return side === "source" ? this.editor.layer.get() : this.draft.onto;
  }

  toWorld({ scene }: WorkspaceHandle, side: keyof Pair): ReturnType<typeof throughAndBack> {
    return throughAndBack(this.editor.stepsOf(this.layerOf(side)), scene.get().untransformed?.transform);
  }

  mark(workspace: WorkspaceHandle, world: WorldPoint): void {
    const { pairs } = this.draft;
    const [x, y, z] = this.toWorld(workspace, this.nextSide)
      .invert(world)
      .map((value) => Number(value.toFixed(2)));
    const point: Vec3 = [x, y, z];
    const whole = pairs.map(({ source, target = point }) => ({ source, target }));
    this.change({ pairs: this.nextSide === "source" ? [...pairs, { source: point }] : whole });
  }

  /** Or why there is none. */
  fit(): Fitted | string {
    const { voxelSize, unit } = this.editor.dataset;
    const { model, onto, pairs } = this.draft;
    const target = pairs.flatMap((pair) => (pair.target ? [pair.target] : []));
    const landmarks = { source: pairs.slice(0, target.length).map(({ source }) => source), target, voxelSize };
    try {
      const { matrix, apply, isInvertible } = fitLandmarks(model, landmarks);
      const step: TransformStep = matrix ? { type: "affine", matrix } : { type: "thinPlateSpline", ...landmarks };
      const residuals = landmarks.source.map(
        (source, at) => norm(multiply(subtract(apply(source), target[at]), voxelSize)) * nanometersPer(unit),
      );
      return { steps: [step, ...this.editor.stepsOf(onto)], residuals, folds: !isInvertible };
    } catch (error) {
      return `“${this.layerOf("source")}” has no fit yet. ${(error as Error).message}.`;
    }
  }
}
