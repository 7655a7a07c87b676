import type { Color } from "@lamella/annotation";
import { ActionIcon, Checkbox, Group, Menu, Text, UnstyledButton } from "@mantine/core";
import { IconDots } from "@tabler/icons-react";
import type { ComponentProps, ReactNode } from "react";
import { hexOf, type MenuItem, MenuItems } from "../../viewer";
import classes from "./lists.module.css";

/** How far a row stands in for the groups around it. Beyond ten, its name would have no room. */
export const indentOf = (depth: number): number => 14 * Math.min(10, depth);

interface ShowBoxProps {
  readonly name: string;
  readonly color: Color;
  readonly depth?: number;
  readonly isShown: boolean;
  onChange(isShown: boolean): void;
}

/** A row's colour, and whether its thing shows. */
export function ShowBox({ name, color, depth = 0, isShown, onChange }: ShowBoxProps): ReactNode {
  return (
    <Checkbox
      size="xs"
      ml={indentOf(depth)}
      color={hexOf(color)}
      autoContrast
      aria-label={`Show ${name}`}
      checked={isShown}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
  );
}

interface RowButtonProps extends Pick<ComponentProps<"button">, "onClick" | "onDoubleClick" | "aria-pressed"> {
  readonly name: string;
  /** Stands dimmed after the name. */
  readonly note?: string;
  readonly isBold?: boolean;
}

/** The part of a row that is clicked. */
export function RowButton({ name, note, isBold, ...button }: RowButtonProps): ReactNode {
  return (
    <UnstyledButton className={classes.main} title={name} {...button}>
      <Group gap={6} wrap="nowrap">
        <Text size="xs" truncate flex={1} fw={isBold ? 600 : undefined}>
          {name}
        </Text>
        <Text fz={11} c="dimmed" textWrap="nowrap">
          {note}
        </Text>
      </Group>
    </UnstyledButton>
  );
}

export function RowMenu({ name, items }: { name: string; items(): readonly MenuItem[] }): ReactNode {
  return (
    <Menu position="bottom-end" offset={2} shadow="md" returnFocus={false} transitionProps={{ duration: 0 }}>
      <Menu.Target>
        <ActionIcon
          size="sm"
          radius="sm"
          variant="subtle"
          color="gray"
          title="More"
          data-row-menu
          aria-label={`More for ${name}`}
        >
          <IconDots size={14} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        <MenuItems items={items} />
      </Menu.Dropdown>
    </Menu>
  );
}
