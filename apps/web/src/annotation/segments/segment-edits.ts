import { type Action, type Group, type Metadata, refuse, type Segment, type VolumeLayer } from "@lamella/annotation";
import { segmentsIn } from "./rows";

export type SegmentChanges = Partial<Omit<Segment, "id">>;

/** Leaves out the segments that are as wanted already. */
export const changeActions = (layer: VolumeLayer, segments: readonly Segment[], changes: SegmentChanges): Action[] =>
  segments
    .filter((segment) => Object.entries(changes).some(([field, value]) => segment[field as keyof Segment] !== value))
    .map(({ id }) => ({ type: "updateSegment", layerId: layer.id, id, changes }));

export const groupAction = ({ id: layerId }: VolumeLayer, group: Group): Action => ({
  type: "setSegmentGroup",
  layerId,
  group,
});

export const unlistActions = ({ id: layerId }: VolumeLayer, segments: readonly Segment[]): Action[] =>
  segments.length > 0 ? [{ type: "removeSegments", layerId, ids: segments.map(({ id }) => id) }] : [];

const removal = ({ id: layerId }: VolumeLayer, { id }: Group): Action => ({ type: "removeSegmentGroup", layerId, id });

/** Deletes a group. What is in it moves up. */
export function ungroupActions(layer: VolumeLayer, group: Group): Action[] {
  const { id, parentId } = group;
  const members = [...layer.segments.values()].filter(({ groupId }) => groupId === id);
  const children = layer.groups.list().filter((child) => child.parentId === id);
  return [
    removal(layer, group),
    ...children.map((child) => groupAction(layer, { ...child, parentId })),
    ...changeActions(layer, members, { groupId: parentId }),
  ].reverse();
}

/** Deletes a group and those inside it, and takes their segments off the list. */
export function unlistGroupActions(layer: VolumeLayer, { id }: Group): Action[] {
  const inside = layer.groups.list().filter((group) => layer.groups.isWithin(group.id, id));
  return [...unlistActions(layer, segmentsIn(layer, id)), ...inside.reverse().map((group) => removal(layer, group))];
}

/** A list stays a list. Numbers and truth values are taken as such only if that loses nothing of the text. */
function typedValue(text: string, before: Metadata[number]["value"]): Metadata[number]["value"] {
  if (Array.isArray(before)) return text.split(",").flatMap((part) => part.trim() || []);
  if (text === "true" || text === "false") return text === "true";
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** With the entry at `index` changed, or with a new one if there is none. */
export function withEntry(metadata: Metadata, index: number, typed: { key?: string; text?: string }): Metadata {
  const before = metadata.at(index) ?? { key: "", value: "" };
  const key = typed.key?.trim() ?? before.key;
  if (!key) refuse("A property needs a key");
  if (metadata.some((entry, at) => at !== index && entry.key === key)) refuse(`The key “${key}” is taken`);
  const value = typed.text === undefined ? before.value : typedValue(typed.text, before.value);
  return metadata.toSpliced(index, 1, { key, value });
}
