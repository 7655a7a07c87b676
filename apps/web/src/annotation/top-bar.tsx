import { ActionIcon, Divider, Group, Menu, Tooltip } from "@mantine/core";
import { IconArrowBackUp, IconArrowForwardUp, IconDotsVertical, IconDownload, IconShare } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { CommandButton, type MenuItem, MenuItems, useWorkspace, type WorkspaceHandle } from "../viewer";
import type { Company } from "./presence/company";
import { People } from "./presence/people";
import { SaveState } from "./saving/save-state";

const BUTTONS = {
  undo: IconArrowBackUp,
  redo: IconArrowForwardUp,
  "annotation.download": IconDownload,
  "annotation.share": IconShare,
};

/** The commands on the annotation as a whole that have no button. */
const menuOf = (workspace: WorkspaceHandle): MenuItem[] =>
  workspace
    .commands()
    .filter(
      ({ id }) =>
        (id.startsWith("annotation.") || id === "copy.shortLink") && !(id in BUTTONS) && id !== "annotation.save",
    )
    .map((command) => ({
      label: command.title,
      disabled: command.disabled?.(workspace),
      run: () => command.run(workspace),
    }));

export function TopBar({ company }: { company: Company }): ReactNode {
  const workspace = useWorkspace();
  return (
    <Group gap={2} wrap="nowrap">
      <People company={company} />
      <SaveState session={company.session} />
      <Divider orientation="vertical" mx={4} />
      {Object.entries(BUTTONS).map(([id, Icon]) => (
        <CommandButton key={id} id={id}>
          <Icon size={17} />
        </CommandButton>
      ))}
      <Menu position="bottom-end">
        <Menu.Target>
          <Tooltip label="More" openDelay={400} fz="xs">
            <ActionIcon variant="subtle" color="gray" radius="sm" aria-label="More for this annotation">
              <IconDotsVertical size={17} />
            </ActionIcon>
          </Tooltip>
        </Menu.Target>
        <Menu.Dropdown>
          <MenuItems items={() => menuOf(workspace)} />
        </Menu.Dropdown>
      </Menu>
    </Group>
  );
}
