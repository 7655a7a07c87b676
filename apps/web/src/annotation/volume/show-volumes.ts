import { type Annotation, addressOf, type VolumeLayer } from "@lamella/annotation";
import { type LayerDisplay, layerDisplaySchema, type SceneCommand } from "@lamella/scene";
import type { BucketAddress } from "@lamella/viewer";
import type { WorkspaceHandle } from "../../viewer";
import { commandsBetween, sceneNameOf, volumeIdOf, withVolumes } from "./scene-layers";
import type { VolumeState } from "./volume-state";

const COMPARISON_OPACITY = 0.75;

/** Keeps the scene, the viewer and the URL in step with the volume layers on show, until `lifetime` ends. */
export function showVolumes(state: VolumeState, workspace: WorkspaceHandle, lifetime: AbortSignal): void {
  const { session } = state;
  const { scene, viewer, activeSegment: linked, datasetLayers } = workspace;
  let shown: { readonly annotation: Annotation; stop(): void } | undefined;
  let layers: readonly VolumeLayer[] = [];
  let isComparing = false;
  const changedKeys = new Set<string>();
  /** Of the layers that have gone, since an undo or the end of a preview brings them back. */
  const looks = new Map<string, LayerDisplay>();

  function refreshChanged(): void {
    const byLayer = new Map<string, BucketAddress[]>(layers.map(({ id }) => [id, []]));
    for (const key of changedKeys) {
      const { layerId, level, position } = addressOf(key);
      const mag = session.annotation.volumes.get(layerId)?.mags[level];
      if (mag) byLayer.get(layerId)?.push({ mag, position });
    }
    changedKeys.clear();
    for (const [id, addresses] of byLayer) if (addresses.length > 0) viewer.refresh(sceneNameOf(id), addresses);
  }

  function onBucket(key: string): void {
    if (changedKeys.size === 0) queueMicrotask(refreshChanged);
    changedKeys.add(key);
  }

  function placeLayers(): void {
    const before = scene.get().layers;
    for (const layer of isComparing ? [] : before)
      if (volumeIdOf(layer.source)) looks.set(layer.name, layerDisplaySchema.parse(layer));
    const compared = session.preview?.fallbackLayers;
    isComparing = compared !== undefined;
    const settings = layers.map(({ id, name: label }): SceneCommand => {
      const name = sceneNameOf(id);
      const beneath = datasetLayers.find((layer) => layer.name === compared?.get(id));
      // Changes lie over the fallback layer's own colours, and would be lost among them.
      const standingOut = beneath && { opacity: COMPARISON_OPACITY, transform: beneath.transform };
      return { type: "setLayer", name, label, ...looks.get(name), ...standingOut };
    });
    scene.run(...commandsBetween(before, withVolumes(before, layers, datasetLayers)), ...settings);
  }

  function follow(): void {
    const { annotation } = session;
    const [before, isOther] = [layers, shown?.annotation !== annotation];
    layers = annotation.volumes.list();
    if (isOther) {
      shown?.stop();
      shown = { annotation, stop: annotation.buckets.subscribe(onBucket) };
    }
    if (isOther || layers.length !== before.length || layers.some((layer, index) => layer !== before[index]))
      placeLayers();
    for (const { id, erasedIds } of layers) {
      const old = before.find((layer) => layer.id === id);
      if (isOther || String(old?.erasedIds) !== String(erasedIds)) viewer.refresh(sceneNameOf(id));
      const { colors, hidden } = state.lookOf(id);
      viewer.setSegmentView(sceneNameOf(id), {
        colors,
        hidden,
        active: id === state.layer?.id ? state.segment : undefined,
      });
    }
    linked.set(state.segment);
  }

  function followLink(): void {
    const [id, { layer }] = [linked.get(), state];
    if (id && layer && id !== state.segment) state.selectSegment(layer.id, id);
  }

  followLink();
  for (const stop of [session.subscribe(follow), linked.subscribe(followLink), () => shown?.stop()]) {
    lifetime.addEventListener("abort", stop);
  }
  follow();
}
