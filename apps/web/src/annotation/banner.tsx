import { Group } from "@mantine/core";
import type { TablerIcon } from "@tabler/icons-react";
import type { ReactNode } from "react";

interface Props {
  readonly label: string;
  readonly icon: TablerIcon;
  readonly color?: string;
  readonly children: ReactNode;
}

/** A line across the top of the panes. */
export function Banner({
  label,
  icon: Icon,
  color = "var(--mantine-primary-color-light)",
  children,
}: Props): ReactNode {
  return (
    <Group role="status" aria-label={label} gap="xs" px="sm" py={4} wrap="nowrap" bg={color}>
      <Icon size={16} aria-hidden style={{ flex: "none" }} />
      {children}
    </Group>
  );
}
