import {
  type AdditionalCoordinates,
  addressOf,
  bucketKey,
  refuse,
  type VolumeLayer,
  type VoxelReader,
} from "@lamella/annotation";
import { divide, floor, multiply, type Vec3 } from "@lamella/geometry";
import { layerNamed } from "@lamella/scene";
import type { WorkspaceHandle } from "../../viewer";
import { sceneNameOf } from "../volume/scene-layers";
import { placeOf, type VolumeState } from "../volume/volume-state";

export interface IndexedLayer {
  readonly reader: VoxelReader;
  /** The place along the axes beyond x, y and z. */
  readonly at: AdditionalCoordinates;
  /** The finest buckets that may hold a segment. Refuses if some of them cannot be known. */
  bucketsOf(id: bigint): Promise<Vec3[]>;
}

/** A volume layer's voxels where the scene stands, with the indexes of its paint and of its fallback layer joined. */
export function indexedLayer(
  volumes: VolumeState,
  workspace: WorkspaceHandle,
  layer: VolumeLayer,
  signal?: AbortSignal,
): IndexedLayer {
  const { id: layerId, fallbackLayer, mags } = layer;
  const { buckets } = volumes.session.annotation;
  const at = placeOf(layerNamed(workspace.scene.get(), sceneNameOf(layerId)).source);
  const source = volumes.fallbackSource(workspace, layerId, at);
  const erased = new Set(layer.erasedIds);

  const painted = async (id: bigint): Promise<Vec3[]> =>
    (await buckets.list(layerId, id)).flatMap((key) => {
      const { position } = addressOf(key);
      return key === bucketKey({ layerId, level: 0, position, at }) ? [position] : [];
    });

  async function beneath(id: bigint): Promise<Vec3[]> {
    if (fallbackLayer === null || erased.has(String(id))) return [];
    if (!source)
      return refuse(`The dataset no longer has the layer “${fallbackLayer}”, which holds part of the voxels`);
    const positions =
      (await workspace.access.segmentBuckets(source, id, signal)) ??
      refuse(
        `The layer “${fallbackLayer}” has no segment index, so a segment's voxels cannot all be found. “Precompute meshes” on the dashboard makes one`,
      );
    return positions.map((position) => floor(divide(multiply(position, source.mags[0]), mags[0])));
  }

  return {
    reader: volumes.reader(workspace, layerId, { at, signal }),
    at,
    bucketsOf: async (id) => (await Promise.all([painted(id), beneath(id)])).flat(),
  };
}
