import { finestAddress, MAX_PATCHES } from "../actions/paint";
import type { Action } from "../actions/registry";
import type { Annotation } from "../model/annotation";
import { refuse } from "../model/errors";
import type { VolumeHeader } from "../model/volume-values";
import { bucketKey, parentOf } from "./addresses";
import { isUnderNothing } from "./pyramid";
import { UNPAINTED } from "./runs";

export function requireFewPatches(actions: readonly Action[]): void {
  const count = actions.reduce((sum, action) => sum + (action.type === "paint" ? action.patches.length : 0), 0);
  if (count > MAX_PATCHES) {
    const [asked, limit] = [count, MAX_PATCHES].map((number) => number.toLocaleString("en"));
    refuse(`The edit changes ${asked} buckets of 32³ voxels, and one step may change ${limit}`);
  }
}

/**
 * The keys of the buckets that these actions paint and that are not in memory. With the finest ones the inverse is
 * whole; with all mags, no bucket becomes unknown.
 */
export function bucketsNeeded(annotation: Annotation, actions: readonly Action[], mags: "finest" | "all"): string[] {
  const { buckets, volumes } = annotation;
  const added = new Map<string, VolumeHeader>();
  const seen = new Set<string>();
  for (const action of actions) {
    if (action.type === "addVolumeLayer") added.set(action.layer.id, action.layer);
    if (action.type !== "paint") continue;
    const layer = added.get(action.layerId) ?? volumes.get(action.layerId);
    if (!layer) continue;
    for (const patch of action.patches) {
      let address = finestAddress(action, patch);
      const key = bucketKey(address);
      if (!buckets.peek(key) && isUnderNothing(buckets, layer.mags, address)) buckets.receive([key], [UNPAINTED]);
      seen.add(key);
      while (mags === "all" && address.level + 1 < layer.mags.length) {
        address = parentOf(layer.mags, address);
        if (seen.size === seen.add(bucketKey(address)).size) break;
      }
    }
  }
  return [...seen].filter((key) => !buckets.peek(key));
}
