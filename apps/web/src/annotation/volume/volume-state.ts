import {
  type AdditionalCoordinates,
  composedReader,
  refuse,
  type VolumeLayer,
  type VoxelReader,
} from "@lamella/annotation";
import { equal, type Vec3 } from "@lamella/geometry";
import { createStore, type LayerSource, layerNamed, type Store } from "@lamella/scene";
import type { LoadBuckets } from "@lamella/viewer";
import type { WorkspaceHandle } from "../../viewer";
import type { AnnotationSession } from "../session";
import { DatasetReaders } from "./dataset-readers";
import { fallbackOf, sceneNameOf, volumeIdOf } from "./scene-layers";
import { readVolumeSettings, type VolumeSettings } from "./settings";

interface Look {
  readonly colors: ReadonlyMap<bigint, Vec3>;
  readonly hidden: ReadonlySet<bigint>;
}

/** A source's place along the axes beyond x, y and z. */
export const placeOf = ({ additionalAxes = [] }: LayerSource): AdditionalCoordinates =>
  additionalAxes.map(({ name, value }) => ({ name, value }));

/**
 * One person's view of an annotation's volume layers: the active layer and segment, and which segments show. Each change
 * is also one of the session, so `useSession` follows it.
 */
export class VolumeState {
  readonly settings: Store<VolumeSettings>;
  readonly datasetReaders = new DatasetReaders();
  readonly #looks = new Map<string, Look & { readonly madeFrom: readonly unknown[] }>();

  constructor(
    readonly session: AnnotationSession,
    saved: unknown,
  ) {
    this.settings = createStore(readVolumeSettings(saved));
  }

  /** The layer that tools paint in. Undefined only while the annotation has none. */
  get layer(): VolumeLayer | undefined {
    const { volumes } = this.session.annotation;
    return volumes.get(this.settings.get().activeLayer ?? "") ?? volumes.list().at(0);
  }

  /** The active layer's active segment. It need not be listed, nor have a voxel. */
  get segment(): bigint | undefined {
    return this.layer && this.segmentIn(this.layer.id);
  }

  segmentIn(layerId: string): bigint | undefined {
    return BigInt(this.settings.get().activeSegments[layerId] ?? 0) || undefined;
  }

  change(changes: Partial<VolumeSettings>): void {
    this.settings.set({ ...this.settings.get(), ...changes });
    this.session.changed();
  }

  selectLayer(layerId: string): void {
    this.change({ activeLayer: layerId });
  }

  /** Also makes its layer the active one. */
  selectSegment(layerId: string, id: bigint): void {
    this.change({
      activeLayer: layerId,
      activeSegments: { ...this.settings.get().activeSegments, [layerId]: String(id) },
    });
  }

  /** The same set until the list or the view changes. */
  hiddenSegments(layerId: string): ReadonlySet<bigint> {
    return this.lookOf(layerId).hidden;
  }

  setShown(layerId: string, ids: Iterable<bigint | string>, isShown: boolean): void {
    const { segments } = this.session.annotation.volumes.layer(layerId);
    const { shownSegments } = this.settings.get();
    const own = { ...shownSegments[layerId] };
    for (const id of Array.from(ids, String)) {
      if ((segments.get(id)?.visible ?? true) === isShown) delete own[id];
      else own[id] = isShown;
    }
    this.change({ shownSegments: { ...shownSegments, [layerId]: own } });
  }

  /** The colours that the list gives, and the segments that do not show. */
  lookOf(layerId: string): Look {
    const { volumes } = this.session.annotation;
    const own = this.settings.get().shownSegments[layerId];
    const madeFrom = [volumes, volumes.revision, own];
    const known = this.#looks.get(layerId);
    if (known?.madeFrom.every((part, index) => part === madeFrom[index])) return known;
    const [colors, hidden] = [new Map<bigint, Vec3>(), new Set<bigint>()];
    for (const { id, color, visible } of volumes.get(layerId)?.segments.values() ?? []) {
      if (color) colors.set(BigInt(id), color);
      if (!visible && !own?.[id]) hidden.add(BigInt(id));
    }
    for (const [id, isShown] of Object.entries(own ?? {})) if (!isShown) hidden.add(BigInt(id));
    this.#looks.set(layerId, { colors, hidden, madeFrom });
    return { colors, hidden };
  }

  /** A layer's voxels as they are seen in the version on show, by default where the scene stands on further axes. */
  reader(
    workspace: WorkspaceHandle,
    layerId: string,
    options: { at?: AdditionalCoordinates; signal?: AbortSignal } = {},
  ): VoxelReader {
    const { annotation } = this.session;
    const layer = annotation.volumes.layer(layerId);
    const at = options.at ?? placeOf(layerNamed(workspace.scene.get(), sceneNameOf(layerId)).source);
    const source = this.fallbackSource(workspace, layerId, at);
    const fallback = source && this.datasetReaders.reader(workspace.loadBuckets, source, options.signal);
    return composedReader(annotation, layer, at, fallback);
  }

  /** The dataset's layer beneath a volume layer, at a place along further axes. */
  fallbackSource(
    { datasetLayers }: WorkspaceHandle,
    layerId: string,
    at: AdditionalCoordinates,
  ): LayerSource | undefined {
    const source = fallbackOf(this.session.annotation.volumes.layer(layerId), datasetLayers)?.source;
    const additionalAxes = source?.additionalAxes?.map((axis) => ({
      ...axis,
      value: at.find(({ name }) => name === axis.name)?.value ?? axis.value,
    }));
    return source && { ...source, additionalAxes };
  }

  /** For `WorkspaceExtension`. */
  readonly loaderOf = (source: LayerSource, workspace: WorkspaceHandle): LoadBuckets | undefined => {
    const layerId = volumeIdOf(source);
    if (layerId === undefined) return undefined;
    return async (_, addresses, signal) => {
      const reader = this.reader(workspace, layerId, { at: placeOf(source), signal });
      const voxels = new Map<object, Uint8Array | undefined>();
      const reads = reader.mags.map(async (mag) => {
        const ofMag = addresses.filter((address) => equal(address.mag, mag));
        const found =
          ofMag.length > 0
            ? await reader.read(
                mag,
                ofMag.map(({ position }) => position),
              )
            : [];
        for (const [index, address] of ofMag.entries()) voxels.set(address, found[index]);
      });
      await Promise.all(reads);
      if (!addresses.every((address) => voxels.has(address))) refuse("The layer does not have that mag");
      return addresses.map((address) => ({ voxels: voxels.get(address) }));
    };
  };
}
