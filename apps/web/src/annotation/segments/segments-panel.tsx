import { segmentIdSchema, type VolumeLayer } from "@lamella/annotation";
import { Button, Group, NativeSelect, Text } from "@mantine/core";
import { IconChecks, IconEye, IconFolderPlus, IconPlus } from "@tabler/icons-react";
import { type ComponentProps, type ReactNode, useMemo, useRef, useState } from "react";
import { CommandButton } from "../../viewer";
import classes from "../lists/lists.module.css";
import { SearchField, SortButton } from "../lists/panel-parts";
import { VirtualList } from "../lists/virtual-list";
import { useSession } from "../session";
import { SEGMENT_ORDERS, type SegmentRow } from "./rows";
import { SegmentDetails } from "./segment-details";
import { GroupLine, SegmentLine } from "./segment-lines";
import { type Choice, SEGMENT_SEARCH_ID, type SegmentList } from "./segment-list";

const keyOf = (row: SegmentRow): string => ("group" in row ? `group ${row.group.id}` : row.segment.id);

/** A row that is dropped on a group goes into it, and on a segment into that one's group. */
function useDragging(list: SegmentList, layer: VolumeLayer): (row: SegmentRow) => ComponentProps<"li"> {
  const dragged = useRef<Choice>(undefined);
  const [over, setOver] = useState<SegmentRow>();
  const stop = (): void => {
    dragged.current = undefined;
    setOver(undefined);
  };
  return (row) => ({
    draggable: !list.session.editingObstacle,
    className: row === over ? classes.dropTarget : undefined,
    onDragStart({ dataTransfer }) {
      dragged.current = list.choiceAt(layer, row);
      dataTransfer.effectAllowed = "move";
      dataTransfer.setData("application/x-lamella-row", keyOf(row));
    },
    onDragOver(event) {
      if (!dragged.current) return;
      event.preventDefault();
      setOver(row);
    },
    onDragLeave: () => setOver(undefined),
    onDrop() {
      if (dragged.current) list.moveInto(dragged.current, "group" in row ? row.group.id : row.segment.groupId);
      stop();
    },
    onDragEnd: stop,
  });
}

function LayerSegments({ list, layer }: { list: SegmentList; layer: VolumeLayer }): ReactNode {
  const dragging = useDragging(list, layer);
  const { search, order } = list.view;
  const { session, marks } = list;
  const [rows, choice] = [list.rows(layer), list.selected(layer)];
  const [active, typedId] = [list.volumes.segment?.toString(), segmentIdSchema.safeParse(search.trim()).data];
  const current = choice.group ? `group ${choice.group.id}` : active;
  const currentIndex = useMemo(() => rows.findIndex((row) => keyOf(row) === current), [rows, current]);
  const isMarked = (row: SegmentRow): boolean =>
    "group" in row ? row.group === choice.group : marks.ids.has(row.segment.id);
  const invitation = session.editingObstacle
    ? "No segment is listed."
    : "Paint a segment or pick one with the pipette, and it is listed here. To list one by its id, search for that.";
  return (
    <>
      <Group gap={0} p={8} pr={4} wrap="nowrap">
        <SearchField
          id={SEGMENT_SEARCH_ID}
          label="Search segments"
          value={search}
          onChange={(text) => list.setView({ search: text })}
        />
        <SortButton orders={SEGMENT_ORDERS} value={order} onChange={(next) => list.setView({ order: next })} />
        <CommandButton id="segments.selectAll">
          <IconChecks size={16} />
        </CommandButton>
        <CommandButton id="segments.toggle">
          <IconEye size={16} />
        </CommandButton>
        <CommandButton id="segments.newGroup">
          <IconFolderPlus size={16} />
        </CommandButton>
      </Group>
      {typedId && typedId !== "0" && !layer.segments.has(typedId) && !session.editingObstacle && (
        <Button
          size="compact-xs"
          variant="default"
          mx={8}
          mb={6}
          leftSection={<IconPlus size={14} />}
          onClick={() => list.add(layer, typedId)}
        >
          List segment {typedId}
        </Button>
      )}
      <VirtualList
        key={`${order} ${search}`}
        label="Segments"
        count={rows.length}
        rowHeight={26}
        current={currentIndex}
        empty={search.trim() ? "No listed segment has that in its id, name or properties." : invitation}
        rowProps={(index) => ({
          ...dragging(rows[index]),
          key: keyOf(rows[index]),
          "data-marked": isMarked(rows[index]),
        })}
        row={(index) => {
          const row = rows[index];
          return "group" in row ? (
            <GroupLine list={list} layer={layer} row={row} />
          ) : (
            <SegmentLine list={list} layer={layer} row={row} />
          );
        }}
      />
      {(choice.group || choice.segments.length > 0) && (
        <SegmentDetails key={choice.group ? current : choice.segments[0].id} list={list} choice={choice} />
      )}
    </>
  );
}

export function SegmentsPanel({ list }: { list: SegmentList }): ReactNode {
  const { session, volumes } = list;
  useSession(session);
  const [{ layer }, layers] = [volumes, session.annotation.volumes.list()];
  if (!layer) {
    return (
      <Text size="xs" c="dimmed" p="sm">
        Segments belong to a volume layer, and this annotation has none. Add one in the Layers tab on the left.
      </Text>
    );
  }
  return (
    <div className={classes.panel}>
      {layers.length > 1 && (
        <NativeSelect
          size="xs"
          m={8}
          mb={0}
          aria-label="Layer of the segments"
          data={layers.map(({ id, name }) => ({ value: id, label: name }))}
          value={layer.id}
          onChange={({ currentTarget }) => volumes.selectLayer(currentTarget.value)}
        />
      )}
      <LayerSegments key={layer.id} list={list} layer={layer} />
    </div>
  );
}
