import { counted, metadataText, type Segment, type VolumeLayer } from "@lamella/annotation";
import { segmentColor } from "@lamella/viewer";
import { Group, Select, Stack, Text } from "@mantine/core";
import { IconChartBar, IconFolder, IconX } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { CommandButton, IconButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { ColorField, DraftField } from "../lists/panel-parts";
import { RowMenu } from "../lists/row-parts";
import { groupName } from "./rows";
import { changeActions, groupAction, withEntry } from "./segment-edits";
import { type Choice, SEGMENT_NAME_ID, type SegmentList } from "./segment-list";
import { segmentMenu } from "./segment-menus";

const NO_GROUP = "none";

/** A path shows this many of its last groups. */
const PATH_LENGTH = 3;

function GroupField({ list, choice }: { list: SegmentList; choice: Choice }): ReactNode {
  const { layer, group: moved, segments } = choice;
  const paths = new Map<number | null, string[]>([[null, []]]);
  for (const group of layer.groups.list()) {
    const above = paths.get(group.parentId);
    if (above && group.id !== moved?.id) paths.set(group.id, [...above, groupName(group)].slice(-PATH_LENGTH));
  }
  const parent = moved ? moved.parentId : segments[0].groupId;
  const isShared = moved || segments.every(({ groupId }) => groupId === parent);
  return (
    <Select
      size="xs"
      flex={1}
      aria-label="Group"
      placeholder="Several groups"
      leftSection={<IconFolder size={14} />}
      searchable
      limit={200}
      allowDeselect={false}
      readOnly={!!list.session.editingObstacle}
      data={Array.from(paths, ([id, path]) => ({ value: `${id ?? NO_GROUP}`, label: path.join(" / ") || "No group" }))}
      value={isShared ? `${parent ?? NO_GROUP}` : null}
      onFocus={(event) => event.currentTarget.select()}
      onChange={(value) => value && list.moveInto(choice, value === NO_GROUP ? null : Number(value))}
    />
  );
}

function Properties({ list, layer, segment }: { list: SegmentList; layer: VolumeLayer; segment: Segment }): ReactNode {
  const { metadata } = segment;
  const obstacle = list.session.editingObstacle;
  /** A value that was typed before its key. */
  const [early, setEarly] = useState("");
  const change = (index: number, typed: Parameters<typeof withEntry>[2]): boolean =>
    list.session.edit(() => changeActions(layer, [segment], { metadata: withEntry(metadata, index, typed) }));
  // The blank row keeps its fields when it becomes an entry, so Tab goes on from the key to the value.
  const entries = obstacle ? metadata : [...metadata, undefined];
  return (
    <Stack gap={4} mah={132} style={{ overflowY: "auto" }}>
      {[...entries.entries()].map(([place, entry]) => (
        <Group key={place} gap={4} wrap="nowrap">
          <DraftField
            aria-label={entry ? `Key ${place + 1}` : "New key"}
            placeholder="New key"
            readOnly={!!obstacle}
            value={entry?.key ?? ""}
            onCommit={(key) => change(place, entry ? { key } : { key, text: early }) && !entry && setEarly("")}
          />
          <DraftField
            aria-label={entry ? `Value of ${entry.key}` : "New value"}
            placeholder="Value"
            readOnly={!!obstacle}
            value={entry ? metadataText(entry.value) : early}
            onCommit={(text) => (entry ? change(place, { text }) : setEarly(text))}
          />
          <Group w={22} flex="none">
            {entry && (
              <IconButton
                size="sm"
                label={`Remove ${entry.key}`}
                disabled={obstacle}
                onClick={() => list.change({ layer, segments: [segment] }, { metadata: metadata.toSpliced(place, 1) })}
              >
                <IconX size={14} />
              </IconButton>
            )}
          </Group>
        </Group>
      ))}
    </Stack>
  );
}

/** The fields of what is selected. Give it a `key` for that. */
export function SegmentDetails({ list, choice }: { list: SegmentList; choice: Choice }): ReactNode {
  const workspace = useWorkspace();
  const { layer, group, segments } = choice;
  const obstacle = list.session.editingObstacle;
  const first = segments.at(0);
  const single = !group && segments.length === 1 ? first : undefined;
  const heading = single
    ? `Segment ${single.id}`
    : `${counted(segments.length, "segment")} ${group ? "in the group" : "selected"}`;
  const setName = (name: string): void =>
    group ? list.edit([groupAction(layer, { ...group, name })]) : list.change(choice, { name: name.trim() || null });
  return (
    <Stack component="section" aria-label="Selection" gap={6} p={8} pt={4} className={classes.details} title={obstacle}>
      <Group gap={2} wrap="nowrap">
        <Text size="xs" fw={600} truncate flex={1}>
          {heading}
        </Text>
        <CommandButton id="segments.statistics">
          <IconChartBar size={16} />
        </CommandButton>
        <RowMenu name="the selection" items={() => segmentMenu(list, workspace, choice)} />
      </Group>
      {(group || single) && (
        <DraftField
          id={SEGMENT_NAME_ID}
          aria-label="Name"
          placeholder="Name"
          readOnly={!!obstacle}
          value={(group ?? single)?.name ?? ""}
          onCommit={setName}
        />
      )}
      <Group gap={4} wrap="nowrap">
        <GroupField list={list} choice={choice} />
        {first && (
          <ColorField
            label="Colour"
            readOnly={!!obstacle}
            value={
              single || segments.every(({ color }) => color && String(color) === String(first.color))
                ? (first.color ?? segmentColor(BigInt(first.id)))
                : undefined
            }
            onCommit={(color) => list.change(choice, { color })}
          />
        )}
      </Group>
      {single && <Properties list={list} layer={layer} segment={single} />}
    </Stack>
  );
}
