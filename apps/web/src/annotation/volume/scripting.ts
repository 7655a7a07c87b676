import { boxSchema, sampleCells, type VolumeLayer } from "@lamella/annotation";
import { add, type Box, type Mag, product, type Vec3 } from "@lamella/geometry";
import type { WorkspaceHandle } from "../../viewer";
import { sceneNameOf } from "./scene-layers";
import { readTypedId } from "./typed-id";
import type { VolumeState } from "./volume-state";

const MAX_VOXELS_PER_READ = 2 ** 24;

/** `lamella.volume`, as docs/painting.md describes it. Ids are decimal strings, since JSON has no larger numbers. */
export interface VolumeScripting {
  readonly activeLayer: { readonly id: string; readonly name: string; readonly sceneName: string } | null;
  readonly activeSegment: string | null;
  readonly hiddenSegments: string[];
  /** `layer` is a layer's name or id. Default: the active one. */
  select(segment: string | number | bigint, layer?: string): void;
  /** `box` counts voxels of the mag, by default the layer's finest. x runs fastest. */
  read(box: Box, options?: { readonly layer?: string; readonly mag?: Mag }): Promise<string[]>;
}

export function volumeScripting(state: VolumeState, workspace: () => WorkspaceHandle): VolumeScripting {
  function layerCalled(name: string | undefined): VolumeLayer {
    const layers = state.session.annotation.volumes.list();
    const layer = name === undefined ? state.layer : layers.find((each) => [each.id, each.name].includes(name));
    if (!layer) throw new Error(`The annotation has no volume layer${name === undefined ? "" : ` "${name}"`}`);
    return layer;
  }
  return {
    get activeLayer() {
      const { layer } = state;
      return layer ? { id: layer.id, name: layer.name, sceneName: sceneNameOf(layer.id) } : null;
    },
    get activeSegment() {
      return state.segment?.toString() ?? null;
    },
    get hiddenSegments() {
      return state.layer ? Array.from(state.hiddenSegments(state.layer.id), String) : [];
    },
    select(segment, name) {
      if (typeof segment === "number" && !Number.isSafeInteger(segment))
        throw new Error("Give a large id as text or as a bigint");
      const layer = layerCalled(name);
      state.selectSegment(layer.id, readTypedId(String(segment), layer));
    },
    async read(box, options = {}) {
      const layer = layerCalled(options.layer);
      const { topLeft, size } = boxSchema.parse(box);
      if (product(size) > MAX_VOXELS_PER_READ) throw new Error("One read gives at most 256³ voxels");
      const ids = new Array<string>(product(size)).fill("0");
      // The box's slices, laid one below the other.
      const rows = { left: 0, top: 0, width: size[0], height: size[1] * size[2] };
      const pointAt = (u: number, v: number): Vec3 => add(topLeft, [u, v % size[1], Math.floor(v / size[1])]);
      await sampleCells(
        state.reader(workspace(), layer.id),
        options.mag ?? layer.mags[0],
        rows,
        pointAt,
        (cell, values, index) => {
          if (values) ids[cell] = String(values[index]);
        },
      );
      return ids;
    },
  };
}
