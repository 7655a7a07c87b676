import { addressOf, bucketKey } from "@lamella/annotation";
import type { Vec3 } from "@lamella/geometry";
import { volumeIdOf } from "../annotation/volume/scene-layers";
import { placeOf, type VolumeState } from "../annotation/volume/volume-state";
import type { WorkspaceExtension } from "../viewer";

/** Tells the meshes where an annotation's volume layers are painted, in the version on show. */
export const volumePaint =
  (volumes: VolumeState): WorkspaceExtension["paintOf"] =>
  (source, id, workspace) => {
    const layerId = volumeIdOf(source);
    if (layerId === undefined) return undefined;
    const { annotation } = volumes.session;
    const at = placeOf(source);
    const list = async (segment?: bigint): Promise<Vec3[]> =>
      (await annotation.buckets.list(layerId, segment)).flatMap((key) => {
        const { position } = addressOf(key);
        return key === bucketKey({ layerId, level: 0, position, at }) ? [position] : [];
      });
    const isErased = annotation.volumes.layer(layerId).erasedIds.includes(`${id}`);
    return {
      beneath: isErased ? undefined : volumes.fallbackSource(workspace, layerId, at),
      own: async () => (id > 0n ? list(id) : []),
      all: () => list(),
    };
  };
