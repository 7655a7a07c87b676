import type { Segment, VolumeLayer } from "@lamella/annotation";
import { segmentColor } from "@lamella/viewer";
import { Checkbox } from "@mantine/core";
import { IconChevronDown, IconChevronRight, IconCurrentLocation } from "@tabler/icons-react";
import { type MouseEvent, memo, type ReactNode } from "react";
import { MeshControls } from "../../meshes/mesh-controls";
import { IconButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { remembered } from "../lists/remember";
import { indentOf, RowButton, RowMenu, ShowBox } from "../lists/row-parts";
import { sceneNameOf } from "../volume/scene-layers";
import { countsByGroup, type GroupRow, groupName, segmentName } from "./rows";
import type { Choice, SegmentList } from "./segment-list";
import { rename, segmentMenu } from "./segment-menus";

interface LineProps<Row> {
  readonly list: SegmentList;
  readonly layer: VolumeLayer;
  readonly row: Row;
}

interface SegmentProps extends Omit<LineProps<unknown>, "row"> {
  readonly segment: Segment;
  readonly depth: number;
  readonly isShown: boolean;
  readonly isActive: boolean;
  readonly isMarked: boolean;
}

/** Every stroke renders the list again, and leaves most rows as they are. */
const SegmentParts = memo(({ list, layer, segment, depth, isShown, isActive, isMarked }: SegmentProps): ReactNode => {
  const workspace = useWorkspace();
  const [id, name, alone] = [BigInt(segment.id), segmentName(segment), { layer, segments: [segment] }];
  function onClick({ shiftKey, ctrlKey, metaKey }: MouseEvent): void {
    if (shiftKey) list.markUpTo(layer, segment);
    else if (ctrlKey || metaKey) list.toggleMark(segment);
    else list.select(alone);
  }
  return (
    <>
      <ShowBox
        name={name}
        color={segment.color ?? segmentColor(id)}
        depth={depth}
        isShown={isShown}
        onChange={(shows) => list.setShown(alone, shows)}
      />
      <RowButton
        name={name}
        note={segment.name ? segment.id : undefined}
        isBold={isActive}
        aria-pressed={isMarked}
        onClick={onClick}
        onDoubleClick={() => rename(list, workspace, alone)}
      />
      <div className={classes.buttons}>
        <IconButton size="sm" label={`Go to ${name}`} onClick={() => list.goTo(workspace, layer, segment)}>
          <IconCurrentLocation size={14} />
        </IconButton>
        <MeshControls layer={sceneNameOf(layer.id)} id={id} seed={segment.position ?? undefined} />
        <RowMenu name={name} items={() => segmentMenu(list, workspace, list.choiceAt(layer, { segment, depth }))} />
      </div>
    </>
  );
});

export function SegmentLine({ list, layer, row }: LineProps<{ depth: number; segment: Segment }>): ReactNode {
  const { volumes, marks } = list;
  const id = BigInt(row.segment.id);
  const isShown = !volumes.hiddenSegments(layer.id).has(id);
  const state = { isShown, isActive: id === volumes.segment, isMarked: marks.ids.has(row.segment.id) };
  return <SegmentParts list={list} layer={layer} {...row} {...state} />;
}

const hiddenByGroup = remembered(
  (layer: VolumeLayer, hidden: ReadonlySet<bigint>) =>
    countsByGroup(
      layer,
      Array.from(hidden, (id) => layer.segments.get(String(id))),
    ),
  // The set is a new one whenever a segment changes.
  ({ groups }, hidden) => [hidden, groups.revision],
);

export function GroupLine({ list, layer, row }: LineProps<GroupRow>): ReactNode {
  const workspace = useWorkspace();
  const { group, depth, isOpen, count } = row;
  const name = groupName(group);
  const hidden = hiddenByGroup(layer, list.volumes.hiddenSegments(layer.id)).get(group.id) ?? 0;
  const choice = (): Choice => list.choiceAt(layer, row);
  const Chevron = isOpen ? IconChevronDown : IconChevronRight;
  return (
    <>
      <Checkbox
        size="xs"
        ml={indentOf(depth)}
        color="gray"
        aria-label={`Show ${name}`}
        checked={hidden === 0}
        indeterminate={hidden > 0 && hidden < count}
        disabled={count === 0}
        title={count === 0 ? "There is no segment in it" : undefined}
        onChange={() => list.setShown(choice(), hidden > 0)}
      />
      <div className={classes.buttons} style={{ marginInline: -5 }}>
        <IconButton
          size="sm"
          label={`${isOpen ? "Close" : "Open"} ${name}`}
          onClick={() => list.setOpen(layer, group, !isOpen)}
        >
          <Chevron size={14} />
        </IconButton>
      </div>
      <RowButton
        name={name}
        note={count.toLocaleString("en")}
        isBold
        aria-pressed={list.marks.groupId === group.id}
        onClick={() => list.select(choice())}
        onDoubleClick={() => rename(list, workspace, choice())}
      />
      <RowMenu name={name} items={() => segmentMenu(list, workspace, choice())} />
    </>
  );
}
