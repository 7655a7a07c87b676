import {
  type Action,
  type Annotation,
  applyAndDescribe,
  bucketsNeeded,
  type LayerHeader,
  layerIdOf,
  requireFewPatches,
  type VersionNote,
} from "@lamella/annotation";
import type { Versioned } from "@lamella/fossil";
import { voxelPuts } from "./stored-voxels";

export type Told = Pick<VersionNote, "text" | "position" | "layers">;

const MAX_NAMED_LAYERS = 16;

const layerOf = ({ skeletonLayer, volumes }: Annotation, id: string): LayerHeader | undefined =>
  id === skeletonLayer.id ? skeletonLayer : volumes.get(id);

/** Applies a transaction's actions to the newest state, and says what they did, what undoes them and what to store. */
export async function stageActions(
  annotation: Annotation,
  { kind, actions }: { kind: string; actions: readonly Action[] },
  { owner, version }: { owner: string; version: number },
): Promise<{ told: Told; inverse: Action[]; puts: Versioned[] }> {
  const { buckets } = annotation;
  requireFewPatches(actions);
  await buckets.read(bucketsNeeded(annotation, actions, "all"));
  // Drops the traces of edits that were taken back.
  buckets.takeChanges();
  const layerIds = [...new Set(actions.flatMap((action) => layerIdOf(annotation, action) ?? []))];
  const before = layerIds.map((id) => layerOf(annotation, id));
  const { inverse, sentence } = applyAndDescribe(annotation, actions);
  const layers = layerIds
    .slice(0, MAX_NAMED_LAYERS)
    .map((id, index) => ({ id, name: (layerOf(annotation, id) ?? before[index])?.name ?? "" }));
  const text = kind === "edit" ? sentence.text : `${sentence.text} (${kind})`;
  return {
    told: { text, position: sentence.position, layers },
    inverse,
    puts: voxelPuts(owner, version, buckets.takeChanges()),
  };
}
