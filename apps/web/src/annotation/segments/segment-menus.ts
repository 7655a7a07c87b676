import { compareIds, counted, type Group, type Segment, type VolumeLayer } from "@lamella/annotation";
import { type Command, copyText, type MenuItem, type WorkspaceHandle } from "../../viewer";
import { focusField } from "../lists/focus-field";
import { sceneNameOf } from "../volume/scene-layers";
import { groupName, segmentName } from "./rows";
import { ungroupActions, unlistActions, unlistGroupActions } from "./segment-edits";
import { type Choice, SEGMENT_NAME_ID, SEGMENT_SEARCH_ID, SEGMENTS_TAB, type SegmentList } from "./segment-list";

function titleOf({ group, segments }: Choice): string {
  if (group) return groupName(group);
  return segments.length === 1 ? segmentName(segments[0]) : counted(segments.length, "segment");
}

function showStatistics(list: SegmentList, choice: Choice): void {
  const segments = choice.segments.toSorted((a, b) => compareIds(a.id, b.id));
  list.statistics.set({ title: titleOf(choice), layer: choice.layer, segments });
}

export function rename(list: SegmentList, workspace: WorkspaceHandle, choice: Choice): void {
  list.select(choice);
  focusField(workspace, SEGMENTS_TAB, SEGMENT_NAME_ID, { replacing: true });
}

function addGroup(list: SegmentList, workspace: WorkspaceHandle, ...given: Parameters<SegmentList["addGroup"]>): void {
  if (list.addGroup(...given)) focusField(workspace, SEGMENTS_TAB, SEGMENT_NAME_ID, { replacing: true });
}

function segmentItems(list: SegmentList, workspace: WorkspaceHandle, layer: VolumeLayer, segment: Segment): MenuItem[] {
  const choice = { layer, segments: [segment] };
  return [
    { label: "Make active", run: () => list.select(choice) },
    { label: "Go to the segment", run: () => list.goTo(workspace, layer, segment) },
    { label: "Rename", disabled: list.session.editingObstacle, run: () => rename(list, workspace, choice) },
    { label: "Copy the id", run: () => copyText("Segment id", segment.id) },
  ];
}

function groupItems(list: SegmentList, workspace: WorkspaceHandle, choice: Choice, group: Group): MenuItem[] {
  const { layer, segments } = choice;
  const disabled = list.session.editingObstacle;
  return [
    { label: "Rename", disabled, run: () => rename(list, workspace, choice) },
    { label: "New group inside", disabled, run: () => addGroup(list, workspace, layer, [], group) },
    { label: "Select its segments", run: () => list.select({ layer, segments }) },
  ];
}

function meshItems({ meshes }: WorkspaceHandle, { layer, segments }: Choice): MenuItem[] {
  const name = sceneNameOf(layer.id);
  const ids = new Set(segments.map(({ id }) => BigInt(id)));
  const loaded = meshes.list.get().filter((mesh) => mesh.layer === name && ids.has(mesh.id));
  const unlessLoaded = loaded.length > 0 ? undefined : "None of their meshes is loaded";
  function load(): void {
    for (const { id, position } of segments) meshes.load(name, BigInt(id), { seed: position ?? undefined });
  }
  function remove(): void {
    for (const { id } of loaded) meshes.remove(name, id);
  }
  return [
    { label: "Load the meshes", run: load },
    { label: "Remove the meshes", disabled: unlessLoaded, run: remove },
    {
      label: "Download the loaded meshes",
      disabled: unlessLoaded,
      run: () =>
        meshes.download(
          name,
          loaded.map(({ id }) => id),
          "stl",
        ),
    },
  ];
}

/** The menu of a segment, a selection or a group. */
export function segmentMenu(list: SegmentList, workspace: WorkspaceHandle, choice: Choice): MenuItem[] {
  const { layer, segments, group } = choice;
  const unlessAny = segments.length === 0 ? "There is no segment in it" : undefined;
  const unlessEditable = list.session.editingObstacle;
  const isShown = list.isAnyShown(choice);
  const them = segments.length === 1 ? "the segment" : counted(segments.length, "segment");
  const showAlone = (): void => {
    list.setShown({ layer, segments: [...layer.segments.values()] }, false);
    list.setShown(choice, true);
  };
  const grouping = {
    label: "Put into a new group",
    disabled: unlessEditable,
    run: () => addGroup(list, workspace, layer, segments),
  };
  return [
    ...(group ? groupItems(list, workspace, choice, group) : []),
    ...(!group && segments.length === 1 ? segmentItems(list, workspace, layer, segments[0]) : []),
    ...(group ? [] : [grouping]),
    { label: "Statistics", disabled: unlessAny, run: () => showStatistics(list, choice) },
    ...(segments.length > 1 ? meshItems(workspace, choice) : []),
    { label: `${isShown ? "Hide" : "Show"} ${them}`, disabled: unlessAny, run: () => list.setShown(choice, !isShown) },
    { label: "Hide the rest of the list", run: showAlone },
    {
      label: "Reset the colour",
      disabled: unlessEditable ?? (segments.some(({ color }) => color) ? undefined : "No colour has been chosen"),
      run: () => list.change(choice, { color: null }),
    },
    ...(group
      ? [
          {
            label: "Delete the group, keep its segments",
            disabled: unlessEditable,
            run: () => list.edit(ungroupActions(layer, group)),
          },
        ]
      : []),
    {
      label: group ? "Remove from the list, with its segments" : "Remove from the list",
      disabled: unlessEditable,
      run: () => list.edit(group ? unlistGroupActions(layer, group) : unlistActions(layer, segments)),
    },
    { label: `Delete the voxels of ${them}`, disabled: unlessEditable ?? unlessAny, run: () => list.erase(choice) },
  ];
}

export function segmentCommands(list: SegmentList): Command[] {
  const command = (
    id: string,
    title: string,
    obstacle: (layer: VolumeLayer) => string | undefined,
    run: (layer: VolumeLayer, workspace: WorkspaceHandle) => unknown,
  ): Command => ({
    id: `segments.${id}`,
    title,
    disabled: () => (list.volumes.layer ? obstacle(list.volumes.layer) : "Add a volume layer first"),
    run: (workspace) => list.volumes.layer && run(list.volumes.layer, workspace),
  });
  const unlessListed = ({ segments }: VolumeLayer): string | undefined =>
    segments.size > 0 ? undefined : "No segment is listed";
  const unlessSelected = (layer: VolumeLayer): string | undefined =>
    list.selected(layer).segments.length > 0 ? undefined : "Select segments first";
  const unlessEditable = (): string | undefined => list.session.editingObstacle;
  const unlessRemovable = (layer: VolumeLayer): string | undefined => unlessEditable() ?? unlessSelected(layer);
  return [
    command(
      "search",
      "Search segments",
      () => undefined,
      (_, workspace) => focusField(workspace, SEGMENTS_TAB, SEGMENT_SEARCH_ID),
    ),
    command("selectAll", "Select all segments in the list", unlessListed, (layer) => list.select(list.found(layer))),
    command("toggle", "Show or hide all segments in the list", unlessListed, (layer) =>
      list.setShown(list.found(layer), !list.isAnyShown(list.found(layer))),
    ),
    command("newGroup", "New group of segments", unlessEditable, (layer, workspace) =>
      addGroup(list, workspace, layer, []),
    ),
    command("goTo", "Go to the selected segment", unlessSelected, (layer, workspace) =>
      list.goTo(workspace, layer, list.selected(layer).segments[0]),
    ),
    command("statistics", "Statistics of the selected segments", unlessSelected, (layer) =>
      showStatistics(list, list.selected(layer)),
    ),
    command("unlist", "Remove the selected segments from the list", unlessRemovable, (layer) =>
      list.edit(unlistActions(layer, list.selected(layer).segments)),
    ),
    command("erase", "Delete the voxels of the selected segments", unlessRemovable, (layer) =>
      list.erase(list.selected(layer)),
    ),
  ];
}
