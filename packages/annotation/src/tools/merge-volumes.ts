import { equal, intersectBoxes } from "@lamella/geometry";
import { applyActions } from "../actions/reducer";
import type { Action } from "../actions/registry";
import { Annotation, randomUuid } from "../model/annotation";
import { MAX_TEXT_LENGTH } from "../model/values";
import { headerOf, type VolumeLayer } from "../model/volume-layers";
import { compareIds } from "../model/volume-values";
import { segmentIdsIn } from "../volume/runs";
import { countingIds, mergeActions, type NextId } from "./merge";
import {
  type DatasetLayer,
  freeLayerName,
  largestFallbackId,
  raiseLargestIdActions,
  readInBatches,
  repaintActions,
} from "./volumes";

export interface MergeRules {
  /**
   * Gives the source's segments new ids where they join an existing layer, apart from those of its fallback layer.
   * Without it, equal ids become one segment.
   */
  readonly relabel: boolean;
  readonly datasetLayers: readonly DatasetLayer[];
}

export interface VolumeMerge extends MergeRules {
  readonly nextId: NextId;
  /** As many free ids of one of the target's layers. */
  segmentIds(layerId: string, count: number): Promise<bigint[]>;
}

const canHold = (target: VolumeLayer, source: VolumeLayer): boolean =>
  target.fallbackLayer === source.fallbackLayer &&
  equal(target.mags[0], source.mags[0]) &&
  equal(intersectBoxes(target.box, source.box).size, source.box.size) &&
  JSON.stringify(target.additionalAxes) === JSON.stringify(source.additionalAxes);

/** The layer of the same name or, where each side has only one, that one. It must be able to hold the voxels. */
function partnerOf(target: Annotation, source: Annotation, layer: VolumeLayer): VolumeLayer | undefined {
  const areAlone = target.volumes.size === 1 && source.volumes.size === 1;
  return target.volumes.list().find((other) => (areAlone || other.name === layer.name) && canHold(other, layer));
}

/** All that are listed or painted, ascending. */
export async function segmentIdsOf(annotation: Annotation, layer: VolumeLayer): Promise<bigint[]> {
  const ids = new Set(layer.segments.keys());
  for await (const [, labels] of readInBatches(annotation, await annotation.buckets.list(layer.id)))
    for (const id of segmentIdsIn(labels)) ids.add(String(id));
  return [...ids].sort(compareIds).map(BigInt);
}

function listActions(layer: VolumeLayer, layerId: string, nextId: NextId, idOf: (id: bigint) => bigint): Action[] {
  const groups = layer.groups.list();
  const groupIds = new Map<number | null, number>(groups.map(({ id }) => [id, nextId("group")]));
  const inGroup = (id: number | null): number | null => groupIds.get(id) ?? null;
  const segments = Array.from(layer.segments.values(), (segment) => ({
    ...segment,
    id: String(idOf(BigInt(segment.id))),
    groupId: inGroup(segment.groupId),
  }));
  return [
    ...groups.map((group) => ({
      type: "setSegmentGroup" as const,
      layerId,
      group: { ...group, id: inGroup(group.id) ?? group.id, parentId: inGroup(group.parentId) },
    })),
    ...(segments.length > 0 ? [{ type: "addSegments" as const, layerId, segments }] : []),
  ];
}

/**
 * The actions that add one annotation's volume layers to another. A layer joins its partner, where its segments win
 * and its erasures cover only the fallback layer. One that has no partner comes as a new layer, with its own ids.
 */
export async function mergeVolumeActions(
  target: Annotation,
  source: Annotation,
  merge: VolumeMerge,
): Promise<Action[]> {
  const parts: Action[][] = [];
  const newNames: string[] = [];
  let time = Math.max(Date.now(), ...target.volumes.list().map((layer) => layer.time));
  for (const layer of source.volumes.list()) {
    const partner = partnerOf(target, source, layer);
    const layerId = partner?.id ?? randomUuid();
    const renumbered = new Map<bigint, bigint>();
    if (!partner) {
      newNames.unshift(freeLayerName(target, layer.name, newNames));
      parts.push([
        { type: "addVolumeLayer", layer: { ...headerOf(layer), id: layerId, name: newNames[0], time: ++time } },
      ]);
    } else {
      parts.push(layer.erasedIds.map((id) => ({ type: "setFallbackErased", layerId, id, erased: true })));
      const all = await segmentIdsOf(source, layer);
      // Where the fallback layer's largest id is unknown, any id may be one of its segments.
      const keptUpTo = merge.relabel ? largestFallbackId(layer, merge.datasetLayers) : undefined;
      const ids = keptUpTo === undefined ? [] : all.filter((id) => id > keptUpTo);
      parts.push(raiseLargestIdActions(partner, all[all.length - ids.length - 1] ?? 0n, merge.datasetLayers));
      const fresh = ids.length > 0 ? await merge.segmentIds(layerId, ids.length) : [];
      for (const [index, id] of ids.entries()) renumbered.set(id, fresh[index]);
    }
    const idOf = (id: bigint): bigint => renumbered.get(id) ?? id;
    const keys = await source.buckets.list(layer.id);
    parts.push(listActions(layer, layerId, merge.nextId, idOf));
    parts.push(await repaintActions(source, keys, { layerId }, (label) => (label ? idOf(label) : undefined)));
    if (layer.fallbackLayer !== null)
      parts.push(
        await repaintActions(source, keys, { layerId, onlyOver: "0" }, (label) => (label === 0n ? 0n : undefined)),
      );
  }
  return parts.flat();
}

/** Adds all of `source` to an annotation that is whole in memory and that nobody else edits. */
export async function mergeInto(
  target: Annotation,
  source: Annotation,
  { groupName, ...rules }: MergeRules & { groupName?: string },
): Promise<void> {
  const nextId = countingIds(target);
  applyActions(target, mergeActions(target, source, nextId, groupName));
  const segmentIds = async (layerId: string, count: number): Promise<bigint[]> => {
    const layer = target.volumes.layer(layerId);
    const largest = [
      (await segmentIdsOf(target, layer)).at(-1) ?? 0n,
      BigInt(layer.largestSegmentId),
      largestFallbackId(layer, rules.datasetLayers) ?? 0n,
    ].reduce((a, b) => (a > b ? a : b));
    return Array.from({ length: count }, (_, index) => largest + BigInt(index + 1));
  };
  applyActions(target, await mergeVolumeActions(target, source, { ...rules, nextId, segmentIds }));
}

/** A new annotation, whole in memory, of others in turn. Where there are several, each one's trees get a group. */
export async function mergeAll(
  sources: readonly { readonly id: string; load(): Promise<Annotation> }[],
  rules: MergeRules,
): Promise<Annotation> {
  const merged = new Annotation();
  const [names, descriptions]: [string[], Set<string>] = [[], new Set()];
  for (const { id, load } of sources) {
    const source = await load();
    const { name, description, startView } = source.properties;
    if (names.length === 0) merged.properties.startView = { ...startView, activeNode: null };
    const label = name || `Unnamed ${id.slice(-6)}`;
    names.push(label);
    if (description) descriptions.add(description);
    const isGrouped = sources.length > 1 && source.skeleton.trees.size > 0;
    await mergeInto(merged, source, { ...rules, groupName: isGrouped ? label : undefined });
  }
  merged.properties.name = names.join(" + ").slice(0, 255).toWellFormed();
  merged.properties.description = [...descriptions].join("\n\n").slice(0, MAX_TEXT_LENGTH).toWellFormed();
  return merged;
}
