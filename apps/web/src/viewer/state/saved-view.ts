import {
  additionalCoordinatesOf,
  applyCommand,
  layerDisplaySchema,
  type ReadonlyStore,
  type Scene,
  type SceneCommand,
  untransformedFor,
} from "@lamella/scene";
import { z } from "zod";
import { api } from "../../api/client";

const SAVE_DELAY_MS = 1000;

const fields = z.record(z.string(), z.unknown());
const savedViewSchema = z.object({
  untransformed: z.string().nullish(),
  camera: fields,
  overview: fields,
  display: fields,
  layers: z.array(fields),
  axes: z.array(fields).default([]),
});

/** What of a scene belongs to the user and not to the dataset. */
export const viewToSave = ({ camera, overview, display, layers, untransformed }: Scene): unknown => ({
  untransformed: untransformed?.name,
  camera,
  overview,
  display,
  axes: additionalCoordinatesOf(layers),
  layers: layers.map((layer) => ({ name: layer.name, ...layerDisplaySchema.parse(layer) })),
});

/** The dataset may have changed since the view was saved, so each part is taken only if it still fits. */
export function withSavedView(initial: Scene, saved: unknown): Scene {
  const { data } = savedViewSchema.safeParse(saved);
  if (!data) return initial;
  const place = [
    { type: "showUntransformed", name: data.untransformed ?? null },
    { ...data.camera, type: "setCamera" },
    { ...data.overview, type: "setOverview" },
  ];
  const commands = [
    ...(data.untransformed && !untransformedFor(initial, data.untransformed) ? [] : place),
    { ...data.display, type: "setDisplay" },
    ...data.axes.map((axis) => ({ ...axis, type: "setAxis" })),
    ...data.layers.map((layer) => ({ ...layer, type: "setLayer" })),
  ] as SceneCommand[];
  return commands.reduce((scene, command) => {
    try {
      const next = applyCommand(scene, command);
      return next.layers.every(({ shader }, at) => shader.type === scene.layers[at].shader.type) ? next : scene;
    } catch {
      return scene;
    }
  }, initial);
}

const savers = new Set<() => Promise<unknown>>();

/** Saves every kept store now, whether it has changed or not. */
export const saveViewsNow = (): Promise<unknown> => Promise.all(Array.from(savers, (saveNow) => saveNow()));

/** Saves a store under the user's `key` once its changes pause, and when the page is left. */
export function keepSaved<Value>(
  key: string,
  store: ReadonlyStore<Value>,
  select: (value: Value) => unknown,
  lifetime: AbortSignal,
): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const saveNow = (isParting = false): Promise<unknown> => {
    clearTimeout(timer);
    timer = undefined;
    return api.views.save.mutate({ key, value: select(store.get()) }, { context: { isParting } });
  };
  const save = (event?: Event): void => {
    // Each save holds the whole value, so the next makes up for one that fails.
    if (timer !== undefined) saveNow(event !== undefined).catch(() => undefined);
  };
  savers.add(saveNow);
  const unsubscribe = store.subscribe(() => {
    clearTimeout(timer);
    timer = setTimeout(save, SAVE_DELAY_MS);
  });
  document.addEventListener("visibilitychange", save, { signal: lifetime });
  window.addEventListener("pagehide", save, { signal: lifetime });
  lifetime.addEventListener("abort", () => {
    unsubscribe();
    savers.delete(saveNow);
    save();
  });
}
