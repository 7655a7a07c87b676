import { counted, type Tree } from "@lamella/annotation";
import { Group, Stack, Text, UnstyledButton } from "@mantine/core";
import { IconChevronDown, IconChevronRight, IconPlus, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { CommandButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { ColorField, DraftField, SearchField, SortButton } from "../lists/panel-parts";
import { indentOf, RowButton, ShowBox } from "../lists/row-parts";
import { VirtualList } from "../lists/virtual-list";
import { useSession } from "../session";
import { TREE_SEARCH_ID } from "./commands";
import { TREE_ORDERS, type TreeOrder, type TreeRow, treeRows } from "./rows";
import type { Tracer } from "./tracer";
import { TreeFacts } from "./tree-facts";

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
      <ShowBox
        name={nameOf(tree)}
        color={tree.color}
        depth={depth}
        isShown={!selection.hiddenTrees.has(tree.id)}
        onChange={(isShown) => selection.setShown([tree.id], isShown)}
      />
      <RowButton name={nameOf(tree)} note={counted(skeleton.nodeIdsOf(tree.id).size, "node")} onClick={choose} />
    </>
  );
}

function GroupLine({ row, onFlip }: { row: Extract<TreeRow, { isOpen: boolean }>; onFlip(): void }): ReactNode {
  const Chevron = row.isOpen ? IconChevronDown : IconChevronRight;
  return (
    <UnstyledButton className={classes.main} ml={indentOf(row.depth)} aria-expanded={row.isOpen} onClick={onFlip}>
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
  const obstacle = tracer.session.editingObstacle;
  return (
    <Stack gap={6} p={8} className={classes.details} title={obstacle}>
      <DraftField
        label="Name of the active tree"
        readOnly={!!obstacle}
        value={tree.name}
        onCommit={(name) => tracer.changeTree(tree.id, { name })}
      />
      <Group gap={4} wrap="nowrap">
        <ColorField
          label="Colour of the active tree"
          readOnly={!!obstacle}
          value={tree.color}
          onCommit={(color) => tracer.changeTree(tree.id, { color })}
        />
        <CommandButton id="tree.delete">
          <IconTrash size={16} />
        </CommandButton>
      </Group>
      <TreeFacts tracer={tracer} treeId={tree.id} />
    </Stack>
  );
}

export function TreesPanel({ tracer }: { tracer: Tracer }): ReactNode {
  useSession(tracer.session);
  const [search, setSearch] = useState("");
  const [order, setOrder] = useState<TreeOrder>("age");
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
        <SortButton orders={TREE_ORDERS} value={order} onChange={setOrder} />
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
