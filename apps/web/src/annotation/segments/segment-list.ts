import {
  type Action,
  counted,
  eraseSegmentActions,
  type Group,
  makeSegment,
  refuse,
  type Segment,
  type VolumeLayer,
  voxelOfSegment,
} from "@lamella/annotation";
import { layerPoint } from "@lamella/geometry";
import { commandsForLink, createStore, layerToWorld, voxelCenter } from "@lamella/scene";
import { notice, type WorkspaceHandle } from "../../viewer";
import { remembered } from "../lists/remember";
import type { AnnotationSession } from "../session";
import { sceneNameOf } from "../volume/scene-layers";
import type { VolumeState } from "../volume/volume-state";
import { type SegmentOrder, type SegmentRow, segmentName, segmentRows, segmentsIn } from "./rows";
import { changeActions, groupAction, type SegmentChanges, unlistActions } from "./segment-edits";
import { indexedLayer } from "./segment-index";
import type { StatisticsRequest } from "./statistics-run";

export const SEGMENTS_TAB = "segments";
export const SEGMENT_SEARCH_ID = "segment-search";
export const SEGMENT_NAME_ID = "segment-name";

/** Each of them takes a look-up in the index. */
const MAX_ERASED_AT_ONCE = 1000;

const NO_GROUPS: ReadonlySet<number> = new Set();

/** Some segments of a layer, or one of its groups with all that is in it. */
export interface Choice {
  readonly layer: VolumeLayer;
  readonly segments: readonly Segment[];
  readonly group?: Group;
}

interface Marks {
  /** The active layer and segment when these were set. Once another is active, that one is selected instead. */
  readonly madeAt: string;
  readonly ids: ReadonlySet<string>;
  readonly groupId?: number;
  /** Where a range starts. */
  readonly anchor?: string;
}

const choiceOf = remembered(
  (layer: VolumeLayer, { marks: { ids, groupId } }: { marks: Marks; revision: number }): Choice => {
    const group = groupId === undefined ? undefined : layer.groups.get(groupId);
    if (group) return { layer, group, segments: segmentsIn(layer, group.id) };
    return { layer, segments: Array.from(ids, (id) => layer.segments.get(id)).filter((segment) => !!segment) };
  },
  ({ groups }, { marks, revision }) => [marks, revision, groups.revision],
);

/** What the list of the active layer shows and has selected, and what an annotator does in it. */
export class SegmentList {
  /** The segments whose statistics are on show. */
  readonly statistics = createStore<StatisticsRequest | undefined>(undefined);
  readonly session: AnnotationSession;
  view: { readonly search: string; readonly order: SegmentOrder } = { search: "", order: "id" };
  readonly #flippedGroups = new Map<string, ReadonlySet<number>>();
  #marks: Marks | undefined;

  constructor(readonly volumes: VolumeState) {
    this.session = volumes.session;
  }

  get #activeKey(): string {
    return `${this.volumes.layer?.id} ${this.volumes.segment}`;
  }

  get marks(): Marks {
    const anchor = this.volumes.segment?.toString();
    if (this.#marks?.madeAt !== this.#activeKey)
      this.#marks = { madeAt: this.#activeKey, ids: new Set(anchor ? [anchor] : []), anchor };
    return this.#marks;
  }

  rows(layer: VolumeLayer): SegmentRow[] {
    const { revision } = this.session.annotation.volumes;
    return segmentRows(layer, {
      ...this.view,
      revision,
      flippedGroups: this.#flippedGroups.get(layer.id) ?? NO_GROUPS,
    });
  }

  setView(changes: Partial<SegmentList["view"]>): void {
    this.view = { ...this.view, ...changes };
    this.session.changed();
  }

  setOpen(layer: VolumeLayer, { id, expanded }: Group, isOpen: boolean): void {
    const flipped = new Set(this.#flippedGroups.get(layer.id));
    if (isOpen === expanded) flipped.delete(id);
    else flipped.add(id);
    this.#flippedGroups.set(layer.id, flipped);
    this.session.changed();
  }

  selected(layer: VolumeLayer): Choice {
    return choiceOf(layer, { marks: this.marks, revision: this.session.annotation.volumes.revision });
  }

  /** What a row's menu and a drag of it act on: the selection, if the row is part of that. */
  choiceAt(layer: VolumeLayer, row: SegmentRow): Choice {
    if ("group" in row) return { layer, group: row.group, segments: segmentsIn(layer, row.group.id) };
    return this.marks.ids.has(row.segment.id) ? this.selected(layer) : { layer, segments: [row.segment] };
  }

  /** A single segment also becomes the active one. */
  select({ layer, segments, group }: Choice): void {
    const ids = group ? [] : segments.map(({ id }) => id);
    if (ids.length === 1) this.volumes.selectSegment(layer.id, BigInt(ids[0]));
    this.#mark({ ids: new Set(ids), groupId: group?.id, anchor: ids.at(0) });
  }

  toggleMark({ id }: Segment): void {
    const ids = new Set(this.marks.ids);
    if (!ids.delete(id)) ids.add(id);
    this.#mark({ ids, anchor: id });
  }

  markUpTo(layer: VolumeLayer, { id }: Segment): void {
    const listed = this.rows(layer).flatMap((row) => ("segment" in row ? row.segment.id : []));
    const anchor = listed.find((candidate) => candidate === this.marks.anchor) ?? id;
    const [first, last] = [listed.indexOf(anchor), listed.indexOf(id)].sort((a, b) => a - b);
    this.#mark({ ids: new Set(listed.slice(first, last + 1)), anchor });
  }

  /** All of the layer's segments or, during a search, those that it finds. */
  found(layer: VolumeLayer): Choice {
    if (!this.view.search.trim()) return { layer, segments: [...layer.segments.values()] };
    return { layer, segments: this.rows(layer).flatMap((row) => ("segment" in row ? row.segment : [])) };
  }

  setShown({ layer, segments }: Choice, isShown: boolean): void {
    this.volumes.setShown(
      layer.id,
      segments.map(({ id }) => id),
      isShown,
    );
  }

  isAnyShown({ layer, segments }: Choice): boolean {
    const hidden = this.volumes.hiddenSegments(layer.id);
    return segments.some(({ id }) => !hidden.has(BigInt(id)));
  }

  /** One step of the history, unless it would change nothing. */
  edit(actions: Action[]): void {
    if (actions.length > 0) this.session.edit(() => actions);
  }

  change({ layer, segments }: Choice, changes: SegmentChanges): void {
    this.edit(changeActions(layer, segments, changes));
  }

  add(layer: VolumeLayer, id: string): void {
    const segments = [makeSegment(id, { time: Date.now() })];
    if (this.session.edit(() => [{ type: "addSegments", layerId: layer.id, segments }]))
      this.select({ layer, segments });
  }

  /** Null is the top of the list. */
  moveInto(choice: Choice, groupId: number | null): void {
    const { layer, group } = choice;
    if (!group) this.change(choice, { groupId });
    else if (layer.groups.isWithin(groupId, group.id)) notice("A group cannot lie inside itself");
    else if (groupId !== group.parentId) this.edit([groupAction(layer, { ...group, parentId: groupId })]);
  }

  /** Makes a group of these segments, where they are if they share a group, and selects it. */
  addGroup(layer: VolumeLayer, segments: readonly Segment[], inside?: Group): boolean {
    const shared = segments.every(({ groupId }) => groupId === segments[0].groupId) ? segments.at(0)?.groupId : null;
    let group: Group = {
      id: 0,
      name: `Group ${layer.groups.size + 1}`,
      parentId: inside?.id ?? shared ?? null,
      expanded: true,
    };
    const isAdded = this.session.edit(() => {
      group = { ...group, id: this.session.sync.nextId("group") };
      return [groupAction(layer, group), ...changeActions(layer, segments, { groupId: group.id })];
    });
    if (!isAdded) return false;
    if (inside) this.setOpen(layer, inside, true);
    this.view = { ...this.view, search: "" };
    this.select({ layer, group, segments });
    return true;
  }

  /** To its recorded position, or else to a voxel that the index finds. */
  goTo(workspace: WorkspaceHandle, layer: VolumeLayer, segment: Segment): Promise<void> {
    return this.session.run("Cannot find the segment", async () => {
      const { scene } = workspace;
      const search = async (id: bigint) => {
        const { reader, bucketsOf } = indexedLayer(this.volumes, workspace, layer);
        return (
          (await voxelOfSegment(reader, id, await bucketsOf(id))) ?? refuse(`${segmentName(segment)} has no voxels`)
        );
      };
      const voxel = segment.position ?? (await search(BigInt(segment.id)));
      const position = layerToWorld(scene.get(), sceneNameOf(layer.id)).apply(layerPoint(voxelCenter(voxel)));
      const { additionalCoordinates } = segment;
      scene.run(...commandsForLink(scene.get(), { additionalCoordinates }), { type: "setCamera", position });
    });
  }

  /** Erases the segments everywhere and takes them off the list, as one step. */
  async erase({ layer, segments }: Choice): Promise<void> {
    const isDone = await this.session.editVoxels(async () => {
      if (segments.length > MAX_ERASED_AT_ONCE)
        refuse(`One step can delete the voxels of ${counted(MAX_ERASED_AT_ONCE, "segment")} at most`);
      const actions: Action[][] = [];
      for (const { id } of segments)
        actions.push(await eraseSegmentActions(this.session.annotation, layer.id, BigInt(id)));
      return [...actions.flat(), ...unlistActions(layer, segments)];
    });
    if (isDone) notice(`Deleted ${counted(segments.length, "segment")}. Undo brings the voxels back`);
  }

  #mark(marks: Omit<Marks, "madeAt">): void {
    this.#marks = { ...marks, madeAt: this.#activeKey };
    this.session.changed();
  }
}
