import { Group, Kbd } from "@mantine/core";
import { Spotlight, type SpotlightActionData } from "@mantine/spotlight";
import { IconSearch } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import type { Command, WorkspaceHandle } from "../extension";
import { attemptCommand } from "../input/attempt";
import { keyLabel } from "../input/keys";
import { useWorkspace } from "../state/use-workspace";

function actionOf(workspace: WorkspaceHandle, command: Command): SpotlightActionData {
  const reason = command.disabled?.(workspace);
  return {
    id: command.id,
    label: command.title,
    description: reason,
    opacity: reason ? 0.6 : 1,
    rightSection: (
      <Group gap={4} wrap="nowrap">
        {command.keys?.map((binding) => (
          <Kbd key={binding} size="xs">
            {keyLabel(binding)}
          </Kbd>
        ))}
      </Group>
    ),
    onClick: () => attemptCommand(workspace, command),
  };
}

export function CommandPalette(): ReactNode {
  const workspace = useWorkspace();
  const [actions, setActions] = useState<SpotlightActionData[]>([]);
  const commands = (): Command[] => workspace.commands().filter(({ id }) => id !== "palette");
  return (
    <Spotlight
      actions={actions}
      onSpotlightOpen={() => setActions(commands().map((command) => actionOf(workspace, command)))}
      shortcut={null}
      scrollable
      maxHeight={420}
      transitionProps={{ duration: 0 }}
      overlayProps={{ blur: 0, backgroundOpacity: 0.35 }}
      nothingFound="No command matches"
      styles={{ action: { paddingBlock: 5 }, actionLabel: { fontSize: "var(--mantine-font-size-sm)" } }}
      searchProps={{
        size: "md",
        leftSection: <IconSearch size={16} />,
        placeholder: "Search commands",
        "aria-label": "Search commands",
      }}
    />
  );
}
