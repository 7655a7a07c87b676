import { Group, Table, UnstyledButton } from "@mantine/core";
import { IconArrowDown, IconArrowsSort, IconArrowUp } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { ListState } from "./use-list-state";

interface Props<Key extends string> {
  readonly state: ListState<Key>;
  readonly sortBy: Key;
  readonly width?: number;
  readonly children: ReactNode;
}

export function SortableHeading<Key extends string>({ state, sortBy, width, children }: Props<Key>): ReactNode {
  const direction = state.query.sortBy !== sortBy ? "none" : state.query.descending ? "descending" : "ascending";
  const Icon = { none: IconArrowsSort, ascending: IconArrowUp, descending: IconArrowDown }[direction];
  return (
    <Table.Th aria-sort={direction} w={width}>
      <UnstyledButton
        fz="inherit"
        fw="inherit"
        onClick={() => state.setOrder({ sortBy, descending: direction === "ascending" })}
      >
        <Group component="span" gap={4} wrap="nowrap">
          {children}
          <Icon size={14} opacity={direction === "none" ? 0.4 : 1} />
        </Group>
      </UnstyledButton>
    </Table.Th>
  );
}
