import { type Color, counted, type Tree } from "@lamella/annotation";
import { Checkbox, ColorInput, Group, Stack, Text, UnstyledButton } from "@mantine/core";
import { IconArrowsSort, IconChevronDown, IconChevronRight, IconPlus, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { CommandButton, IconButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { DraftField, SearchField } from "../lists/panel-parts";
import { VirtualList } from "../lists/virtual-list";
import { useSession } from "../session";
import { TREE_SEARCH_ID } from "./commands";
import { TREE_ORDERS, type TreeOrder, type TreeRow, treeRows } from "./rows";
import type { Tracer } from "./tracer";

const INDENT = 14;

const toHex = (color: Color): string =>
  `#${color
    .map((share) =>
      Math.round(share * 255)
        .toString(16)
        .padStart(2, "0"),
    )
    .join("")}`;

function fromHex(hex: string): Color {
  const channel = (at: number): number => Number.parseInt(hex.slice(at, at + 2), 16) / 255;
  return [channel(1), channel(3), channel(5)];
}

const nameOf = (tree: Tree): string => tree.name || `Tree ${tree.id}`;

function TreeLine({ tracer, tree, depth }: { tracer: Tracer; tree: Tree; depth: number }): ReactNode {
  const workspace = useWorkspace();
  const { selection, skeleton } = tracer;
  const choose = (): void => {
    if (selection.treeId !== tree.id) selection.selectTree(tree.id);
    if (selection.nodeId !== null) tracer.goTo(workspace, selection.nodeId);
  };
  return (
    <>
      <Checkbox
        size="xs"
        ml={depth * INDENT}
        color={toHex(tree.color)}
        autoContrast
        aria-label={`Show ${nameOf(tree)}`}
        checked={!selection.hiddenTrees.has(tree.id)}
        onChange={(event) => selection.setShown([tree.id], event.currentTarget.checked)}
      />
      <UnstyledButton className={classes.main} onClick={choose} title={nameOf(tree)}>
        <Group gap={6} wrap="nowrap">
          <Text size="xs" truncate flex={1}>
            {nameOf(tree)}
          </Text>
          <Text fz={11} c="dimmed" textWrap="nowrap">
            {counted(skeleton.nodeIdsOf(tree.id).size, "node")}
          </Text>
        </Group>
      </UnstyledButton>
    </>
  );
}

function GroupLine({ row, onFlip }: { row: Extract<TreeRow, { isOpen: boolean }>; onFlip(): void }): ReactNode {
  const Chevron = row.isOpen ? IconChevronDown : IconChevronRight;
  return (
    <UnstyledButton className={classes.main} ml={row.depth * INDENT} aria-expanded={row.isOpen} onClick={onFlip}>
      <Group gap={6} wrap="nowrap">
        <Chevron size={16} aria-hidden />
        <Text size="xs" fw={600} truncate flex={1}>
          {row.group.name || `Group ${row.group.id}`}
        </Text>
      </Group>
    </UnstyledButton>
  );
}

function ActiveTree({ tracer, tree }: { tracer: Tracer; tree: Tree }): ReactNode {
  const [draft, setDraft] = useState<string>();
  const obstacle = tracer.session.editingObstacle;
  const commitColor = (hex = ""): void => {
    if (/^#[0-9a-f]{6}$/i.test(hex) && hex.toLowerCase() !== toHex(tree.color))
      tracer.changeTree(tree.id, { color: fromHex(hex) });
  };
  return (
    <Stack gap={6} p={8} className={classes.details} title={obstacle}>
      <DraftField
        label="Name of the active tree"
        readOnly={!!obstacle}
        value={tree.name}
        onCommit={(name) => tracer.changeTree(tree.id, { name })}
      />
      <Group gap={4} wrap="nowrap">
        <ColorInput
          size="xs"
          flex={1}
          aria-label="Colour of the active tree"
          withEyeDropper={false}
          fixOnBlur={false}
          readOnly={!!obstacle}
          value={draft ?? toHex(tree.color)}
          onChange={setDraft}
          onKeyDown={({ key, currentTarget }) => key === "Enter" && currentTarget.blur()}
          onBlur={() => {
            commitColor(draft);
            setDraft(undefined);
          }}
        />
        <CommandButton id="tree.delete">
          <IconTrash size={16} />
        </CommandButton>
      </Group>
    </Stack>
  );
}

export function TreesPanel({ tracer }: { tracer: Tracer }): ReactNode {
  useSession(tracer.session);
  const [search, setSearch] = useState("");
  const [order, setOrder] = useState<TreeOrder>("id");
  const [flippedGroups, setFlippedGroups] = useState<ReadonlySet<number>>(new Set());
  const flip = (id: number): void => {
    const flipped = new Set(flippedGroups);
    if (!flipped.delete(id)) flipped.add(id);
    setFlippedGroups(flipped);
  };
  const { skeleton, selection, session } = tracer;
  const { treeId } = selection;
  const rows = treeRows(skeleton, { search, order, flippedGroups });
  const invitation = session.editingObstacle
    ? "There are no trees."
    : "Click in a slice to place the first node, or drop an NML on the page.";
  return (
    <div className={classes.panel}>
      <Group gap={2} p={8} wrap="nowrap">
        <SearchField id={TREE_SEARCH_ID} label="Search trees" value={search} onChange={setSearch} />
        <IconButton
          label={`Sorted ${TREE_ORDERS[order].label}. Click to change`}
          onClick={() => setOrder(TREE_ORDERS[order].next)}
        >
          <IconArrowsSort size={16} />
        </IconButton>
        <CommandButton id="tree.create">
          <IconPlus size={16} />
        </CommandButton>
      </Group>
      <VirtualList
        label="Trees"
        count={rows.length}
        rowHeight={26}
        current={rows.findIndex((row) => "tree" in row && row.tree.id === treeId)}
        empty={search ? "No tree has that in its name." : invitation}
        row={(index) => {
          const row = rows[index];
          return "tree" in row ? (
            <TreeLine tracer={tracer} {...row} />
          ) : (
            <GroupLine row={row} onFlip={() => flip(row.group.id)} />
          );
        }}
      />
      {treeId !== null && <ActiveTree key={treeId} tracer={tracer} tree={skeleton.tree(treeId)} />}
    </div>
  );
}
