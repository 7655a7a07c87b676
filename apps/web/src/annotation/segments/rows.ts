import { compareIds, type Group, metadataText, type Segment, type VolumeLayer } from "@lamella/annotation";
import { remembered } from "../lists/remember";
import { byName } from "../lists/searching";

const COMPARISONS = {
  id: (a: Segment, b: Segment) => compareIds(a.id, b.id),
  name: (a: Segment, b: Segment) => (a.name && b.name ? byName.compare(a.name, b.name) : +!a.name - +!b.name),
  newest: (a: Segment, b: Segment) => b.time - a.time,
};
export type SegmentOrder = keyof typeof COMPARISONS;
export const SEGMENT_ORDERS: readonly SegmentOrder[] = ["id", "name", "newest"];

export interface GroupRow {
  readonly depth: number;
  readonly group: Group;
  readonly isOpen: boolean;
  /** Its segments, at any depth. */
  readonly count: number;
}
export type SegmentRow = { readonly depth: number; readonly segment: Segment } | GroupRow;

export const segmentName = ({ id, name }: Segment): string => name || `Segment ${id}`;
export const groupName = ({ id, name }: Group): string => name || `Group ${id}`;

interface Sorted {
  readonly order: SegmentOrder;
  /** In the map's own order, which an edit leaves as it is. */
  readonly entries: readonly Segment[];
  readonly list: readonly Segment[];
}

const lastSorted = new WeakMap<VolumeLayer["segments"], Sorted>();

/** What has gone from the map and what has come, found with look-ups only where the two orders differ. */
function changesSince(before: readonly Segment[], segments: VolumeLayer["segments"]): [Set<Segment>, Segment[]] {
  const [gone, fresh]: [Set<Segment>, Segment[]] = [new Set(), []];
  let at = 0;
  for (const segment of segments.values()) {
    while (at < before.length && before[at] !== segment && segments.get(before[at].id) !== before[at])
      gone.add(before[at++]);
    if (before[at] === segment) at++;
    else fresh.push(segment);
  }
  while (at < before.length) gone.add(before[at++]);
  return [gone, fresh];
}

/** Comparing names is slow, so only the entries that have changed since the last call are sorted in. */
function sorted({ segments }: VolumeLayer, order: SegmentOrder): readonly Segment[] {
  const compare = (a: Segment, b: Segment): number => COMPARISONS[order](a, b) || COMPARISONS.id(a, b);
  const known = lastSorted.get(segments);
  const last = known?.order === order ? known : { entries: [], list: [] };
  const [gone, fresh] = changesSince(last.entries, segments);
  const kept = last.list.filter((segment) => !gone.has(segment));
  const list: Segment[] = [];
  let taken = 0;
  for (const segment of fresh.sort(compare)) {
    let [low, high] = [taken, kept.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compare(kept[middle], segment) < 0) low = middle + 1;
      else high = middle;
    }
    while (taken < low) list.push(kept[taken++]);
    list.push(segment);
  }
  while (taken < kept.length) list.push(kept[taken++]);
  lastSorted.set(segments, { order, entries: [...segments.values()], list });
  return list;
}

/** For each group, how many of these segments lie in it at any depth. */
export function countsByGroup(
  { groups }: VolumeLayer,
  segments: Iterable<Segment | undefined>,
): Map<number | null, number> {
  const counts = new Map<number | null, number>();
  const raise = (id: number | null, by: number): unknown => counts.set(id, (counts.get(id) ?? 0) + by);
  for (const segment of segments) if (segment) raise(segment.groupId, 1);
  for (const { id, parentId } of groups.list().reverse()) raise(parentId, counts.get(id) ?? 0);
  return counts;
}

/** The segments in a group, at any depth. */
export function segmentsIn({ groups, segments }: VolumeLayer, groupId: number): Segment[] {
  const inside = new Set<number | null>([groupId]);
  for (const { id, parentId } of groups.list()) if (inside.has(parentId)) inside.add(id);
  return [...segments.values()].filter((segment) => inside.has(segment.groupId));
}

const hasText = (segment: Segment, lowerCase: string): boolean =>
  segment.id.includes(lowerCase) ||
  segmentName(segment).toLowerCase().includes(lowerCase) ||
  segment.metadata.some(({ key, value }) => `${key}=${metadataText(value)}`.toLowerCase().includes(lowerCase));

interface Options {
  /** Of the annotation's volumes. */
  readonly revision: number;
  readonly search: string;
  readonly order: SegmentOrder;
  /** Groups that this person has opened or closed against their stored state. */
  readonly flippedGroups: ReadonlySet<number>;
}

function listRows(layer: VolumeLayer, { search, order, flippedGroups }: Options): SegmentRow[] {
  const [segments, wanted] = [sorted(layer, order), search.trim().toLowerCase()];
  if (wanted) {
    const exact = layer.segments.get(wanted);
    const others = segments.filter((segment) => segment !== exact && hasText(segment, wanted));
    return (exact ? [exact, ...others] : others).map((segment) => ({ depth: 0, segment }));
  }
  const counts = countsByGroup(layer, layer.groups.size > 0 ? layer.segments.values() : []);
  const members = new Map<number | null, (Group | Segment)[]>();
  const put = (parent: number | null, member: Group | Segment): unknown =>
    members.get(parent)?.push(member) ?? members.set(parent, [member]);
  const groups = layer.groups.list();
  if (order === "name") groups.sort((a, b) => byName.compare(groupName(a), groupName(b)));
  for (const group of groups) put(group.parentId, group);
  for (const segment of segments) put(segment.groupId, segment);

  const rows: SegmentRow[] = [];
  // No recursion, since a file may nest groups deeper than the stack reaches.
  const path = [(members.get(null) ?? []).values()];
  while (path.length > 0) {
    const depth = path.length - 1;
    const { value: member } = path[depth].next();
    if (!member) path.pop();
    else if ("groupId" in member) rows.push({ depth, segment: member });
    else {
      const isOpen = member.expanded !== flippedGroups.has(member.id);
      rows.push({ depth, group: member, isOpen, count: counts.get(member.id) ?? 0 });
      if (isOpen) path.push((members.get(member.id) ?? []).values());
    }
  }
  return rows;
}

/** The list's rows from top to bottom. A search lists the segments that match, without groups. */
export const segmentRows = remembered(listRows, ({ groups }, { revision, search, order, flippedGroups }) => [
  revision,
  groups.revision,
  search,
  order,
  flippedGroups,
]);
